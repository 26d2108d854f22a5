#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kdt/kinetic.h"

// What the kinetic structures share behind their public classes.

namespace kdt {

/// The largest coordinate, speed or time that is accepted.
inline constexpr double largest_magnitude = 1e15;

/// Throws Error unless the point is finite and within the limit. Returns it with vanishingly small
/// coordinates set to zero, as the exact predicates need.
Point checked_point(Point point, std::int64_t id);
Point without_underflow(Point point);
/// As checked_point(), and also throws if an id occurs twice.
void check_points(std::span<const MovingPoint> points);
/// Throws Error unless the time is finite, within the limit and not before the present.
void check_time(double time, double present);

inline GraphEdge edge_between(std::int64_t a, std::int64_t b) {
  return a < b ? GraphEdge{a, b} : GraphEdge{b, a};
}

/// Reports what turns one sorted list of edges into another.
void report_difference(std::span<const GraphEdge> before, std::span<const GraphEdge> after,
                       double time, const EdgeChangeHandler& on_change);

/// Chooses the moment, just after a degenerate one, at which a structure is built anew.
class Escape {
 public:
  /// `time_scale` is the size of the coordinates divided by the speed.
  double time_after(double stop, double time_scale);

 private:
  double leap_ = 0;
  double landing_ = 0;
};

}  // namespace kdt
