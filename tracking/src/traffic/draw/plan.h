#pragma once

#include "traffic/draw/style.h"
#include "traffic/ground/camera.h"

namespace kdt::traffic {

/// A square of the ground seen from straight above, with the y axis up.
class Plan {
 public:
  /// Covers the part of the ground that the camera sees well.
  Plan(const Camera& camera, int side_px);

  int side_px() const { return picture_.width(); }
  double pixels_per_metre() const { return pixels_per_metre_; }
  /// The plan's own pixel for a point on the ground.
  Point pixel_of(Point ground) const;
  Point ground_of(Point pixel) const;

  /// Takes the ground from a frame, except where it is hidden by the boxes.
  void update(const Frame& frame, Point shake, std::span<const Box> hidden);
  const Picture& picture() const { return picture_; }

  void draw_scale_bar(Canvas& canvas, Style& style) const;

 private:
  Point centre_;
  double pixels_per_metre_ = 1;
  Picture picture_;
  /// For each pixel of the plan, the camera's pixel, or one outside the picture.
  std::vector<Point> sources_;
};

/// The largest of 1, 2, 5, 10, 20... that is no more than the limit.
double round_step(double limit);

}  // namespace kdt::traffic
