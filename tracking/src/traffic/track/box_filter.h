#pragma once

#include "traffic/boxes.h"

namespace kdt::traffic {

/// How the contents of a box moved from one picture to the next.
struct Flow {
  Point shift;
  double growth = 1;
};

/// A constant-velocity Kalman filter for each side of a box. Sides are kept apart because often
/// only some are seen: the others lie behind a neighbour or beyond the picture. Errors are in
/// units of the box's size.
class BoxFilter {
 public:
  explicit BoxFilter(const Box& box);

  Box box() const;
  Point velocity() const;

  /// Moves on at the present velocity.
  void coast(double elapsed_s);
  /// Moves as the picture did.
  void follow(const Flow& flow, double elapsed_s);
  /// A measurement far from the prediction counts for less, unless it persists.
  void correct_side(std::size_t index, double position, double error);
  /// Of the sides that are `unknown` the measurement is simply believed.
  void correct(const Box& box, double error, const std::array<bool, 4>& unknown);
  /// Believes the position, and keeps the velocity.
  void reset_side(std::size_t index, double position);
  void reset(const Box& box);
  /// Puts it at rest there.
  void stop_at(const Box& box);

 private:
  struct Side {
    double position = 0;
    double velocity = 0;
    double position_variance = 0;
    double covariance = 0;
    double velocity_variance = 0;
  };

  std::array<Side, 4> sides_;
};

}  // namespace kdt::traffic
