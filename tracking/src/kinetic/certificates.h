#pragma once

#include <algorithm>
#include <cmath>

#include "kdt/kinetic.h"
#include "kinetic/polynomial.h"
#include "kinetic/roots.h"

namespace kdt {

/// A position at time 0, or the difference of two, and how fast it changes.
struct Motion {
  Point at(double time) const { return position + velocity * time; }

  Point position;
  Point velocity;
};

inline Motion operator-(const Motion& a, const Motion& b) {
  return {a.position - b.position, a.velocity - b.velocity};
}

inline Polynomial<2> dot(const Motion& a, const Motion& b) {
  return {dot(a.position, b.position), dot(a.position, b.velocity) + dot(a.velocity, b.position),
          dot(a.velocity, b.velocity)};
}

inline Polynomial<2> cross(const Motion& a, const Motion& b) {
  return {cross(a.position, b.position),
          cross(a.position, b.velocity) + cross(a.velocity, b.position),
          cross(a.velocity, b.velocity)};
}

/// A condition that holds while a polynomial is positive.
///
/// It counts as failed only once the value is below zero by more than rounding could explain. So a
/// flip is never undone at the same moment, simultaneous events cannot cycle, and neither a tangent
/// root nor a tie that lasts is an event. The price is a delay of the order of the rounding error.
template <int Degree>
struct Certificate {
  Certificate reversed() const { return {value * -1.0, error}; }
  /// At time 0. Half the error, so that this is true at the moment that failure_time() gave.
  bool has_failed() const { return value[0] < -error[0] / 2; }
  bool clearly_holds() const { return value[0] > error[0]; }

  /// The first failure up to the horizon that `accept` agrees to, or `never`.
  template <typename Accept>
  double failure_time(double horizon, EventCounts& counts, const Accept& accept) const {
    ++counts.certificates;
    const Descents<Degree> descents(value + error, horizon, error[0] / 4);
    if (!descents.possible()) return never;
    ++counts.solved;
    return value[0] + error[0] < 0 && accept(0.0) ? 0 : descents.first(accept);
  }

  double failure_time(double horizon, EventCounts& counts) const {
    return failure_time(horizon, counts, [](double) { return true; });
  }

  Polynomial<Degree> value;
  Polynomial<Degree> error;
};

/// An upper bound on the size of the motions, as time passes.
template <typename... Motions>
inline Polynomial<1> size_bound(const Motions&... motions) {
  const auto size = [](Point p) { return std::abs(p.x) + std::abs(p.y); };
  return {std::max({size(motions.position)...}), std::max({size(motions.velocity)...})};
}

/// Builds certificates from motions that were evaluated a while after they were exactly known.
class Certifier {
 public:
  explicit Certifier(double elapsed) : elapsed_(elapsed) {}

  /// a, b, c turn left.
  Certificate<2> left_turn(const Motion& a, const Motion& b, const Motion& c) const {
    return quadratic(cross(b - a, c - a), a, size_bound(b - a, c - a));
  }

  Certificate<2> acute_angle(const Motion& a, const Motion& apex, const Motion& b) const {
    return quadratic(dot(a - apex, b - apex), apex, size_bound(a - apex, b - apex));
  }

  /// ab is shorter than cd.
  Certificate<2> shorter(const Motion& a, const Motion& b, const Motion& c, const Motion& d) const {
    return quadratic(dot(d - c, d - c) - dot(b - a, b - a), a, size_bound(b - a, c - a, d - a));
  }

  /// Whether their courses, as far as rounding can tell, bring them to one place at one time.
  bool may_collide(const Motion& a, const Motion& b) const {
    const Motion offset = b - a;
    const Polynomial<1> size = size_bound(offset);
    const Polynomial<1> error = position_error(a, size);
    return std::abs(cross(offset.position, offset.velocity)) <
           error[0] * size[1] + error[1] * size[0];
  }

  /// b has not drawn level with a, along the line that joins them at first.
  Certificate<2> not_passed(const Motion& a, const Motion& b) const {
    return quadratic(dot(b - a, Motion{(b - a).position, {}}), a, size_bound(b - a));
  }

  /// d is outside the circle through a, b, c, which turn left.
  Certificate<4> outside_circle(const Motion& a, const Motion& b, const Motion& c,
                                const Motion& d) const {
    const Motion p = a - d;
    const Motion q = b - d;
    const Motion r = c - d;
    const Polynomial<1> size = size_bound(p, q, r);
    return {dot(p, p) * cross(r, q) + dot(q, q) * cross(p, r) + dot(r, r) * cross(q, p),
            (position_error(d, size) * size) * (size * size)};
  }

  /// Bounds the rounding error of positions within `size` of the anchor, with a factor of 64 to
  /// spare for the arithmetic that is done on them.
  Polynomial<1> position_error(const Motion& anchor, const Polynomial<1>& size) const {
    Polynomial<1> magnitude = size_bound(anchor) + size;
    magnitude[0] += magnitude[1] * elapsed_;
    return magnitude * 0x1p-47;
  }

 private:
  Certificate<2> quadratic(const Polynomial<2>& value, const Motion& anchor,
                           const Polynomial<1>& size) const {
    return {value, position_error(anchor, size) * size};
  }

  double elapsed_;
};

}  // namespace kdt
