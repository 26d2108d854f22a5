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

inline Motion operator+(const Motion& a, const Motion& b) {
  return {a.position + b.position, a.velocity + b.velocity};
}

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

/// When a certificate next needs attention.
struct Due {
  double delay = never;
  /// It will not have failed by then, but must be made afresh.
  bool is_renewal = false;
};

/// A condition that holds while a polynomial is positive.
///
/// It counts as failed only once the value is below zero by more than rounding could explain. So a
/// flip is never undone at the same moment, simultaneous events cannot cycle, and neither a tangent
/// root nor a tie that lasts is an event. The price is a delay of the order of the rounding error.
template <int Degree>
struct Certificate {
  Certificate reversed() const { return {value * -1.0, error, lifetime}; }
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

  Due due(double horizon, EventCounts& counts) const {
    const double delay = failure_time(std::min(horizon, lifetime), counts);
    return delay == never && lifetime < horizon ? Due{lifetime, true} : Due{delay};
  }

  Polynomial<Degree> value;
  Polynomial<Degree> error;
  /// After this long its error may be much larger than that of a fresh one.
  double lifetime = never;
};

/// An upper bound on the size of the motions, as time passes.
template <typename... Motions>
inline Polynomial<1> size_bound(const Motions&... motions) {
  const auto size = [](Point p) { return std::abs(p.x) + std::abs(p.y); };
  return {std::max({size(motions.position)...}), std::max({size(motions.velocity)...})};
}

}  // namespace kdt
