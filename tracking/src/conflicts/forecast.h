#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "conflicts/footprint.h"

namespace kdt {

/// Where a user went, thinned out so that standing still adds nothing to it.
class Path {
 public:
  struct Waypoint {
    double time_s;
    Point position;
    Point forward;
  };

  /// Adds a waypoint if the user is at least `spacing` from the last one.
  void extend(double time_s, const Footprint& footprint, double spacing);
  void forget_until(double time_s);
  void keep_last(std::size_t count);
  const std::deque<Waypoint>& waypoints() const { return waypoints_; }

 private:
  std::deque<Waypoint> waypoints_;
};

/// Where a user will be if it keeps its speed: legs of equal duration, each without turning.
class Forecast {
 public:
  /// Straight on.
  Forecast(const Footprint& now, double horizon_s);
  /// Along the waypoints, and straight on after the last. Those within `spacing` are passed over.
  Forecast(const Footprint& now, const Path& ahead, double spacing, double horizon_s);

  const Footprint& now() const { return now_; }
  const Bounds& bounds() const { return bounds_; }

  struct Collision {
    double in_s;
    Footprint a;
    Footprint b;
  };
  /// Both forecasts must be made in the same way, to the same horizon.
  friend std::optional<Collision> first_collision(const Forecast& a, const Forecast& b);

 private:
  void add_leg(const Footprint& leg);

  Footprint now_;
  double radius_;
  double leg_s_;
  std::vector<Footprint> legs_;
  Bounds bounds_;
};

}  // namespace kdt
