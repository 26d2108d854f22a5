#pragma once

#include <array>

#include "kdt/point.h"

namespace kdt {

/// A least-squares parabola through positions at any times. For even ones it is a Savitzky-Golay
/// filter. Times and positions count from an origin, which should be among them.
class ParabolaFit {
 public:
  struct Estimate {
    Point position;
    Point velocity;
    /// Their standard deviations for a jitter of 1.
    double position_gain = 1;
    double velocity_gain = 0;
  };

  /// A weight of -1 takes a sample out again.
  void add(double time, Point position, double weight = 1);
  void move_origin(double time, Point position);
  /// At time 0. Falls back on a line, or on rest, if there are too few samples.
  Estimate estimate() const;

 private:
  /// The sums of each power of the times, and of their products with the positions.
  std::array<double, 5> powers_{};
  std::array<Point, 3> moments_{};
};

}  // namespace kdt
