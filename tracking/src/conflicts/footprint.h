#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "kdt/conflicts.h"

namespace kdt {

inline constexpr double radians_per_degree = std::numbers::pi / 180;

inline double length_of(Point vector) { return std::sqrt(dot(vector, vector)); }
inline Point left_of(Point vector) { return {-vector.y, vector.x}; }
inline Point mix(Point from, Point to, double share) { return from + (to - from) * share; }
inline Point direction_of(double heading_deg) {
  return {std::cos(heading_deg * radians_per_degree), std::sin(heading_deg * radians_per_degree)};
}
inline double heading_of(Point vector) {
  return std::atan2(vector.y, vector.x) / radians_per_degree;
}
/// From 0 to 180 degrees.
inline double angle_between(Point a, Point b) {
  return std::abs(heading_of({dot(a, b), cross(a, b)}));
}
/// The unit vector part of the way from one unit vector to another.
inline Point turn_towards(Point from, Point to, double share) {
  const Point between = mix(from, to, share);
  const double length = length_of(between);
  return length > 1e-6 ? between * (1 / length) : to;
}

inline double speed_of(const RoadUser& user) { return length_of(user.velocity.value_or(Point{})); }

/// A rectangle on the ground that moves without turning.
struct Footprint {
  /// Half its extent along a unit vector.
  double reach(Point axis) const {
    return half_length * std::abs(dot(forward, axis)) + half_width * std::abs(cross(forward, axis));
  }
  double radius() const { return length_of({half_length, half_width}); }
  Footprint after(double seconds) const {
    return {centre + velocity * seconds, velocity, forward, half_length, half_width};
  }
  Point nearest_to(Point point) const;

  Point centre;
  Point velocity;
  Point forward{1, 0};
  double half_length = 0;
  double half_width = 0;
};

/// A user whose heading is unknown gets a square of its width, which it covers whichever way it is.
Footprint footprint_of(const RoadUser& user);

/// The first time from 0 to the horizon at which two footprints touch.
std::optional<double> first_touch(const Footprint& a, const Footprint& b, double horizon_s);
/// The shortest distance between two footprints; 0 if they overlap.
double gap_between(const Footprint& a, const Footprint& b);
/// A point where two footprints that touch do so.
Point touching_point(const Footprint& a, const Footprint& b);

/// Times on two footprints' own clocks at which they cover the same spot.
struct SharedSpot {
  double first_s;
  double second_s;
};
/// Of all such times within their durations, the one with the first latest against the second.
std::optional<SharedSpot> closest_succession(const Footprint& first, double first_duration_s,
                                             const Footprint& second, double second_duration_s);

/// An axis-aligned box that starts empty.
struct Bounds {
  void cover(Point centre, double radius) {
    low = {std::min(low.x, centre.x - radius), std::min(low.y, centre.y - radius)};
    high = {std::max(high.x, centre.x + radius), std::max(high.y, centre.y + radius)};
  }
  bool meets(const Bounds& other) const {
    return low.x <= other.high.x && other.low.x <= high.x && low.y <= other.high.y &&
           other.low.y <= high.y;
  }

  Point low{HUGE_VAL, HUGE_VAL};
  Point high{-HUGE_VAL, -HUGE_VAL};
};

/// The pairs of boxes that meet, the lower index first, in ascending order.
std::vector<std::pair<std::size_t, std::size_t>> meeting_pairs(const std::vector<Bounds>& boxes);

}  // namespace kdt
