#pragma once

#include "kdt/study.h"
#include "traffic/ground/camera.h"

namespace kdt::study {

/// The plan counts in decimetres, so that whole numbers are fine enough in either kind of view.
inline constexpr double plan_units_a_metre = 10;

/// From the tracks' units to the picture's pixels, or to the plan's units.
class Projection {
 public:
  Projection(const Scene& scene, bool in_pixels);

  bool in_pixels() const { return in_pixels_; }
  Point operator()(Point position) const;
  /// False behind the camera, where positions come out mirrored.
  bool shows(Point position) const { return !camera_ || camera_->is_in_front(position); }
  std::array<Point, 4> corners(const RoadUser& user) const;
  /// About what the road user covers of the view.
  Box box(const RoadUser& user) const;
  /// The picture's lines on a plan. None without a camera, or if one reaches above the horizon.
  std::vector<CountingLine> on_plan(std::vector<CountingLine> lines) const;
  /// Of the scene's points, if they were used.
  const std::optional<StudyAccuracy>& accuracy() const { return accuracy_; }

 private:
  bool in_pixels_;
  std::optional<traffic::Camera> camera_;
  std::optional<StudyAccuracy> accuracy_;
};

}  // namespace kdt::study
