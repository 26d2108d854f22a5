#pragma once

#include <map>

#include "traffic/ground/shape.h"

namespace kdt::traffic {

/// Estimates an uncalibrated camera's tilt and height from the boxes of moving road users, taking
/// most vehicles to be ordinary cars. Without it, perspective alone makes every pair that drives
/// away seem to converge.
class CameraGuess {
 public:
  explicit CameraGuess(const Scene& scene);

  void observe(const std::vector<TrackedUser>& users);
  /// The same object until the evidence has doubled and clearly favours another.
  const std::shared_ptr<const Camera>& camera();

 private:
  struct Example {
    Box box;
    /// Where the box's centre was a little earlier.
    Point came_from;
    const Shape* shape;
  };

  /// The logarithms of each box's width and height over those that a camera predicts.
  std::vector<Point> size_errors(const Camera& camera) const;
  double misfit(const Camera& camera) const;
  Camera at_best_height(double pitch_rad, double focal_px) const;

  int width_;
  int height_;
  std::vector<Example> examples_;
  /// Where each track was at its last example.
  std::map<int, Point> last_centres_;
  std::size_t examples_used_ = 0;
  std::shared_ptr<const Camera> camera_;
};

}  // namespace kdt::traffic
