#include "swarm/polyline.h"

#include <algorithm>
#include <limits>

namespace kdt::swarm {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// A knot that was computed to lie before `limit` is left out if rounding has put it on an end.
void add_between(Polyline& line, Point knot, double limit) {
  if (knot.x > line.back().x && knot.x < limit) line.push_back(knot);
}

/// The lower of the two for a sign of 1, and the higher for -1.
Polyline envelope(const Polyline& a, const Polyline& b, double sign) {
  Polyline result;
  result.reserve(a.size() + b.size() + 2);
  double last_lead = 0;
  Point last_of_a;
  for_each_knot(a, b, [&](double x, double of_a, double of_b) {
    const double lead = sign * (of_a - of_b);
    if (lead * last_lead < 0) {
      const double share = last_lead / (last_lead - lead);
      add_between(result, last_of_a + (Point{x, of_a} - last_of_a) * share, x);
    }
    result.push_back({x, lead < 0 ? of_a : of_b});
    last_lead = lead;
    last_of_a = {x, of_a};
  });
  return result;
}

/// Turned about the origin, so that what was ahead and above is behind and below.
Polyline turned(Polyline line) {
  std::ranges::reverse(line);
  for (Point& knot : line) knot = knot * -1;
  return line;
}

struct Gate {
  double x;
  double low;
  double high;
};

}  // namespace

double value_at(const Polyline& line, double x) {
  if (x <= line.front().x) return line.front().y;
  const auto after = std::ranges::lower_bound(line.begin() + 1, line.end() - 1, x, {}, &Point::x);
  return value_between(after[-1], *after, x);
}

double excess(const Polyline& a, const Polyline& b) {
  double most = -infinity;
  for_each_knot(a, b,
                [&](double, double of_a, double of_b) { most = std::max(most, of_a - of_b); });
  return most;
}

Polyline lower_of(const Polyline& a, const Polyline& b) { return envelope(a, b, 1); }
Polyline higher_of(const Polyline& a, const Polyline& b) { return envelope(a, b, -1); }

Polyline composed(const Polyline& outer, const Polyline& inner) {
  Polyline result{{inner[0].x, value_at(outer, inner[0].y)}};
  result.reserve(outer.size() + inner.size());
  auto bend = outer.begin();
  for (std::size_t i = 1; i < inner.size(); ++i) {
    const Point from = inner[i - 1];
    const Point to = inner[i];
    for (; bend != outer.end() && bend->x < to.y; ++bend) {
      if (bend->x <= from.y) continue;
      const double x = value_between({from.y, from.x}, {to.y, to.x}, bend->x);
      add_between(result, {x, bend->y}, to.x);
    }
    result.push_back({to.x, value_at(outer, to.y)});
  }
  return result;
}

Polyline lowered_to_slope(const Polyline& line, double slope) {
  Polyline result{line[0]};
  for (std::size_t i = 1; i < line.size(); ++i) {
    const Point from = result.back();
    const Point reach{line[i].x, from.y + slope * (line[i].x - from.x)};
    const double behind = line[i - 1].y - from.y;
    const double ahead = reach.y - line[i].y;
    if (behind > 0 && ahead > 0)
      add_between(result, from + (reach - from) * (behind / (behind + ahead)), reach.x);
    result.push_back(ahead > 0 ? line[i] : reach);
  }
  return result;
}

Polyline raised_to_slope(const Polyline& line, double slope) {
  return turned(lowered_to_slope(turned(line), slope));
}

Polyline simplified(const Polyline& line, double tolerance) {
  Polyline result{line[0]};
  // The slopes from the last knot that was kept which pass near enough to all those since.
  double least = -infinity;
  double most = infinity;
  for (std::size_t i = 1; i < line.size(); ++i) {
    Point step = line[i] - result.back();
    if (const double slope = step.y / step.x; slope < least || slope > most) {
      result.push_back(line[i - 1]);
      step = line[i] - line[i - 1];
      least = -infinity;
      most = infinity;
    }
    least = std::max(least, (step.y - tolerance) / step.x);
    most = std::min(most, (step.y + tolerance) / step.x);
  }
  result.push_back(line.back());
  return result;
}

Polyline taut_string(const Polyline& floor, const Polyline& ceiling, Point from, Point to) {
  std::vector<Gate> gates;
  for_each_knot(floor, ceiling, [&](double x, double low, double high) {
    gates.push_back({x, std::min(low, high), high});
  });
  gates.back() = {to.x, to.y, to.y};

  // Looks on through the gates until one is out of sight, and bends at the post that hides it.
  Polyline result{from};
  double least = -infinity;
  double most = infinity;
  std::size_t low_post = 0;
  std::size_t high_post = 0;
  for (std::size_t i = 1; i < gates.size(); ++i) {
    const double run = gates[i].x - result.back().x;
    const double low = (gates[i].low - result.back().y) / run;
    const double high = (gates[i].high - result.back().y) / run;
    if (low > most || high < least) {
      i = low > most ? high_post : low_post;
      result.push_back({gates[i].x, low > most ? gates[i].high : gates[i].low});
      least = -infinity;
      most = infinity;
      continue;
    }
    if (low >= least) low_post = i;
    if (high <= most) high_post = i;
    least = std::max(least, low);
    most = std::min(most, high);
  }
  result.push_back(to);
  return result;
}

}  // namespace kdt::swarm
