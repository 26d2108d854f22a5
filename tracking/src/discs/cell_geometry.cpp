#include "discs/cell_geometry.h"

#include <array>

namespace kdt {
namespace {

/// Where the four discs of an edge touch one circle, and the size of that polynomial's terms.
struct Tangency {
  explicit Tangency(const CellEdge& edge) {
    const std::array around{&edge.before, &edge.own, &edge.after};
    Polynomial<4> a;
    Polynomial<4> b;
    Polynomial<4> c;
    Polynomial<4> size;
    for (std::size_t i = 0; i < 3; ++i) {
      const Neighbour& p = *around[i];
      const Neighbour& q = *around[(i + 1) % 3];
      const Polynomial<2>& power = around[(i + 2) % 3]->power;
      a = a + power * (p.y * q.excess - p.excess * q.y);
      b = b + power * (p.excess * q.x - p.x * q.excess);
      c = c + power * (p.x * q.y - p.y * q.x);
      size = size + magnitude(power) * (size_of(p) * size_of(q));
    }
    // The three functions f are equal at (a / c, b / c), which must be a unit vector.
    value = a * a + b * b - c * c;
    error = size * size * 0x1p-46;
  }

  template <int Degree>
  static Polynomial<Degree> magnitude(Polynomial<Degree> polynomial) {
    for (double& coefficient : polynomial.coefficients) coefficient = std::abs(coefficient);
    return polynomial;
  }
  static Polynomial<1> size_of(const Neighbour& n) {
    return magnitude(n.x) + magnitude(n.y) + magnitude(n.excess);
  }
  bool may_be_zero(double time) const { return std::abs(value(time)) <= 2 * error(time); }

  Polynomial<8> value;
  Polynomial<8> error;
};

struct Corner {
  double intrusion;
  bool is_own_edge;
};

/// How fast f changes as its disc moves.
double steepness(const Nearness& f) { return dot(f.lean, f.lean) + f.level * f.level; }

/// How much rounding could change the lead of `before` at the corner of the other two. An error in
/// one of those moves the corner, which matters as far as `before` differs in slope from the other.
/// So a near disc does not blur the contest between two far ones.
double lead_error(const CellEdge& edge, const std::array<Nearness, 3>& f, Point direction) {
  constexpr double spare = 16;
  const std::array around{&edge.before, &edge.own, &edge.after};
  double largest = 0;
  double sum = 0;
  double weighted = 0;
  for (std::size_t i = 0; i < 3; ++i) {
    const double error = edge.position_error(*around[i]);
    const Point contrast = f[(i + 1) % 3].lean - f[(i + 2) % 3].lean;
    largest = std::max(largest, error);
    sum += steepness(f[i]);
    weighted += error * steepness(f[i]) * (std::abs(contrast.x) + std::abs(contrast.y));
  }
  const double crossing = std::abs(cross(direction, f[1].lean - f[2].lean));
  return spare * (weighted < largest * sum * crossing ? weighted / crossing : largest * sum);
}

Corner corner_at(const CellEdge& edge, double time) {
  const std::array f{edge.before.at(time), edge.own.at(time), edge.after.at(time)};
  const auto& [before, own, after] = f;
  const Point direction = corner_direction(own, after);
  // These two are equal at the corner, and the gentler one is rounded less.
  const Nearness& rival = steepness(own) <= steepness(after) ? own : after;
  const double lead = before(direction) - rival(direction);
  return {lead == 0 ? 0 : lead / lead_error(edge, f, direction),
          before.slope(direction) < own.slope(direction)};
}

/// Looks ever further past a time at which the polynomial nears zero, until the edge has vanished
/// or the polynomial and the corner are both clear of zero again.
double confirm(const CellEdge& edge, const Tangency& tangency, double from, double horizon) {
  double intact = from;
  int clear_probes = 0;
  for (double leap = horizon * 0x1p-34; intact < horizon && clear_probes < 3; leap *= 8) {
    double gone = std::min(from + leap, horizon);
    if (!edge.has_vanished(gone)) {
      clear_probes += !tangency.may_be_zero(gone) && std::abs(edge.intrusion(gone)) > 1;
      intact = gone;
      continue;
    }
    while (gone - intact > horizon * 0x1p-33) {
      const double middle = (intact + gone) / 2;
      (edge.has_vanished(middle) ? gone : intact) = middle;
    }
    return gone;
  }
  return never;
}

}  // namespace

Point corner_direction(const Nearness& first, const Nearness& second) {
  const Point lean = second.lean - first.lean;
  const double level = second.level - first.level;
  const double sideways = std::sqrt(std::max(dot(lean, lean) - level * level, 0.0));
  return (Point{lean.y, -lean.x} * sideways - lean * level) * (1 / dot(lean, lean));
}

Neighbour::Neighbour(const Site& pivot, const Site& site) {
  const Motion offset = site.motion - pivot.motion;
  x = {offset.position.x, offset.velocity.x};
  y = {offset.position.y, offset.velocity.y};
  excess = {site.radius - pivot.radius, site.growth - pivot.growth};
  power = dot(offset, offset) - excess * excess;
}

Nearness Neighbour::at(double time) const {
  const double scale = 1 / power(time);
  return {{x(time) * scale, y(time) * scale}, excess(time) * scale};
}

/// One rounding, with a factor of 64 to spare for the arithmetic that follows.
double CellEdge::position_error(const Neighbour& neighbour) const {
  return (pivot_magnitude + std::abs(neighbour.x[0]) + std::abs(neighbour.y[0])) * 0x1p-47;
}

double CellEdge::intrusion(double time) const { return corner_at(*this, time).intrusion; }

bool CellEdge::has_vanished(double time) const {
  const Corner corner = corner_at(*this, time);
  return corner.intrusion > 1 && corner.is_own_edge;
}

/// The polynomial's roots are only candidates. Some belong to circles that enclose the discs, and
/// some to shadow flips, where the same four discs touch a circle that is not at this edge. With
/// equal radii it touches zero without crossing. So each approach to zero is put to has_vanished().
double CellEdge::vanishing_time(double horizon, EventCounts& counts) const {
  ++counts.certificates;
  if (has_vanished(0)) return 0;
  const Tangency tangency(*this);
  double earliest = tangency.may_be_zero(0) ? confirm(*this, tangency, 0, horizon) : never;
  bool solved = false;
  for (const double side : {1.0, -1.0}) {
    const Descents<8> approaches(tangency.value * side - tangency.error, horizon,
                                 tangency.error[0] / 4);
    solved = solved || (side * tangency.value[0] > 0 && approaches.possible());
    approaches.first([&](double time) {
      if (time < earliest) earliest = std::min(earliest, confirm(*this, tangency, time, horizon));
      return earliest != never;
    });
  }
  counts.solved += solved;
  return earliest;
}

}  // namespace kdt
