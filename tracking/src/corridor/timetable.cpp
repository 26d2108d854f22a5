#include "corridor/timetable.h"

#include "site/polygon.h"

namespace kdt::corridor {
namespace {

using view::Leg;
using view::Span;

/// A walker gives the traffic up to half of this more room than it must.
constexpr double longest_cell_m = 0.05;
/// Where it can, a walker waits this far short of where the traffic passes.
constexpr double kerb_m = 0.3;
constexpr Span always{-HUGE_VAL, HUGE_VAL};
constexpr Span never{HUGE_VAL, -HUGE_VAL};

/// When start + rate * t is from low to high.
Span while_between(double start, double rate, double low, double high) {
  if (rate == 0) return low <= start && start <= high ? always : never;
  const auto [from, to] = std::minmax({(low - start) / rate, (high - start) / rate});
  return {from, to};
}

Span while_in_box(Point start, Point velocity, Point low, Point high) {
  return while_between(start.x, velocity.x, low.x, high.x)
      .within(while_between(start.y, velocity.y, low.y, high.y));
}

Span while_in_disc(Point start, Point velocity, double radius) {
  const double speed_squared = dot(velocity, velocity);
  if (speed_squared == 0) return length_of(start) <= radius ? always : never;
  const double nearest = -dot(start, velocity) / speed_squared;
  const Point miss = start + velocity * nearest;
  const double room = radius * radius - dot(miss, miss);
  if (room <= 0) return never;
  return {nearest - std::sqrt(room / speed_squared), nearest + std::sqrt(room / speed_squared)};
}

/// When the leg's box is within the clearance of a place. Both are convex, so that is one span.
Span while_near(const Leg& leg, Point place, double clearance_m) {
  const auto in_frame = [&](Point v) { return Point{dot(leg.forward, v), cross(leg.forward, v)}; };
  const Point start = in_frame(place - leg.start);
  const Point velocity = in_frame(leg.velocity * -1);
  const Point half{leg.half_length, leg.half_width};
  // Most legs are so short that a place is near throughout.
  const Point end = start + velocity * leg.span().length();
  const auto is_near = [&](Point at) {
    const Point gap{std::max(std::abs(at.x) - half.x, 0.0), std::max(std::abs(at.y) - half.y, 0.0)};
    return dot(gap, gap) <= clearance_m * clearance_m;
  };
  if (is_near(start) && is_near(end)) return leg.span();
  Span near = never;
  const auto add = [&](Span span) {
    if (!span.empty()) near = {std::min(near.from, span.from), std::max(near.to, span.to)};
  };
  for (const Point reach : {half + Point{clearance_m, 0}, half + Point{0, clearance_m}})
    add(while_in_box(start, velocity, reach * -1, reach));
  for (const Point corner : {half, half * -1, Point{half.x, -half.y}, Point{-half.x, half.y}})
    add(while_in_disc(start - corner, velocity, clearance_m));
  return Span{leg.time_s + near.from, leg.time_s + near.to}.within(leg.span());
}

std::vector<Span> all_but(std::vector<Span> spans) {
  std::ranges::sort(spans, {}, &Span::from);
  std::vector<Span> rest;
  double from = -HUGE_VAL;
  for (const Span& span : spans) {
    if (span.from > from) rest.push_back({from, span.from});
    from = std::max(from, span.to);
  }
  rest.push_back({from, HUGE_VAL});
  return rest;
}

}  // namespace

Timetable::Timetable(std::vector<Point> corners, double start_s, double speed_mps, double radius_m)
    : corners_(std::move(corners)),
      distances_m_{0},
      bounds_(bounds_of(corners_)),
      start_s_(start_s),
      speed_mps_(speed_mps) {
  for (std::size_t i = 1; i < corners_.size(); ++i)
    distances_m_.push_back(length_m() + length_of(corners_[i] - corners_[i - 1]));
  cells_ = static_cast<std::int64_t>(length_m() / longest_cell_m) + 1;
  cell_m_ = length_m() / static_cast<double>(cells_);
  clearance_m_ = radius_m + cell_m_ / 2;
}

Point Timetable::place_at(double distance_m) const {
  const auto after = std::ranges::upper_bound(distances_m_, distance_m);
  if (after == distances_m_.end()) return corners_.back();
  const auto corner = corners_.begin() + (after - distances_m_.begin());
  return mix(corner[-1], *corner, (distance_m - after[-1]) / (*after - after[-1]));
}

void Timetable::avoid(const Leg& leg) {
  if (leg.end_s < start_s_) return;
  const Point reach = view::extent_of(leg) + Point{clearance_m_, clearance_m_};
  Bounds swept = bounds_of(std::array{leg.start, leg.at(leg.end_s)});
  swept = {swept.low - reach, swept.high + reach};
  if (!swept.meets(bounds_)) return;
  for (std::size_t i = 1; i < corners_.size(); ++i) {
    const Span shares =
        while_in_box(corners_[i - 1], corners_[i] - corners_[i - 1], swept.low, swept.high)
            .within({0, 1});
    if (shares.empty()) continue;
    avoid_between(leg, std::lerp(distances_m_[i - 1], distances_m_[i], shares.from),
                  std::lerp(distances_m_[i - 1], distances_m_[i], shares.to));
  }
}

void Timetable::avoid_between(const Leg& leg, double from_m, double to_m) {
  const auto cell_at = [&](double distance_m) {
    return cell_m_ > 0 ? std::min(static_cast<std::int64_t>(distance_m / cell_m_), cells_ - 1) : 0;
  };
  // The leg is over before the walker can be any further.
  to_m = std::min(to_m, (leg.end_s - start_s_) * speed_mps_);
  const std::int64_t last = cell_at(to_m);
  auto hint = forbidden_lags_.end();
  for (std::int64_t cell = cell_at(from_m); cell <= last; ++cell) {
    const double entry_m = static_cast<double>(cell) * cell_m_;
    const Span near = while_near(leg, place_at(entry_m + cell_m_ / 2), clearance_m_);
    if (near.empty()) continue;
    const Span lags{near.from - (entry_m + cell_m_) / speed_mps_, near.to - entry_m / speed_mps_};
    const auto entry = forbidden_lags_.try_emplace(hint, cell);
    hint = std::next(entry);
    std::vector<Span>& forbidden = entry->second;
    if (!forbidden.empty() && forbidden.back().from <= lags.from &&
        lags.from <= forbidden.back().to) {
      forbidden.back().to = std::max(forbidden.back().to, lags.to);
    } else {
      forbidden.push_back(lags);
    }
  }
}

std::vector<Timetable::Stretch> Timetable::stretches() const {
  std::vector<Stretch> all;
  std::int64_t next = 0;
  for (const auto& [cell, forbidden] : forbidden_lags_) {
    if (next < cell) all.push_back({next, cell, true, {always}});
    next = cell + 1;
    all.push_back({cell, next, false, all_but(forbidden)});
  }
  if (next < cells_) all.push_back({next, cells_, true, {always}});
  return all;
}

/// For each stretch, the least and the most lag on the way that arrives first, for a walker that
/// sets out with one of the `first` lags. Nothing if it cannot get through.
std::vector<Span> Timetable::earliest_lags(const std::vector<Stretch>& stretches, Span first) {
  struct Reached {
    Span lags;
    std::size_t from;
  };
  std::vector<std::vector<Reached>> reached{{{first, 0}}};
  for (const Stretch& stretch : stretches) {
    const std::vector<Reached>& before = reached.back();
    std::vector<Reached> now;
    std::size_t from = 0;
    for (const Span& allowed : stretch.lags) {
      while (from < before.size() && before[from].lags.to < allowed.from) ++from;
      if (from < before.size() && before[from].lags.from <= allowed.to)
        now.push_back({{std::max(before[from].lags.from, allowed.from), allowed.to}, from});
    }
    if (now.empty()) return {};
    reached.push_back(std::move(now));
  }
  std::vector<Span> lags(stretches.size());
  for (std::size_t i = lags.size(), chosen = 0; i > 0; --i) {
    lags[i - 1] = reached[i][chosen].lags;
    chosen = reached[i][chosen].from;
  }
  return lags;
}

/// As few as will do, and out of the traffic's way where that can be.
std::vector<Timetable::Wait> Timetable::waits(const std::vector<Stretch>& stretches,
                                              std::vector<Span> lags) const {
  for (std::size_t i = lags.size() - 1; i > 0; --i)
    lags[i - 1].to = std::min(lags[i - 1].to, lags[i].to);
  std::vector<Wait> all{{0, lags[0].from}};
  std::size_t last_stop = 0;
  for (std::size_t barred = 1; barred < lags.size(); ++barred) {
    if (lags[barred].from <= all.back().lag_s) continue;
    double lag_s = 0;
    for (std::size_t i = barred; i < lags.size() && lags[i].from <= lags[barred - 1].to; ++i)
      lag_s = lags[i].from;
    std::size_t stop = barred - 1;
    while (stop > last_stop && !stretches[stop].is_safe && lags[stop - 1].to >= lag_s) --stop;
    if (!stretches[stop].is_safe) stop = barred - 1;
    const double entry_m = static_cast<double>(stretches[stop].first_cell) * cell_m_;
    const double exit_m = static_cast<double>(stretches[stop].end_cell) * cell_m_;
    all.push_back(
        {std::max({all.back().distance_m, (entry_m + exit_m) / 2, exit_m - kerb_m}), lag_s});
    last_stop = stop;
  }
  return all;
}

std::vector<WalkStep> Timetable::steps() const {
  const std::vector<Stretch> all = stretches();
  std::vector<Span> lags = earliest_lags(all, {start_s_, start_s_});
  if (lags.empty()) lags = earliest_lags(all, {start_s_, HUGE_VAL});
  const std::vector<Wait> stops = waits(all, std::move(lags));

  std::vector<WalkStep> steps;
  double lag_s = stops.front().lag_s;
  auto stop = stops.begin() + 1;
  for (std::size_t i = 0; i < corners_.size(); ++i) {
    for (; stop != stops.end() && stop->distance_m < distances_m_[i]; ++stop) {
      for (const double own_s : {std::exchange(lag_s, stop->lag_s), stop->lag_s})
        steps.push_back({own_s + stop->distance_m / speed_mps_, place_at(stop->distance_m)});
    }
    steps.push_back({lag_s + distances_m_[i] / speed_mps_, corners_[i]});
  }
  return steps;
}

}  // namespace kdt::corridor
