#pragma once

#include <map>

#include "traffic/ground/shape.h"

namespace kdt::traffic {

/// Estimates an uncalibrated camera from the boxes of road users, taking most vehicles to be
/// ordinary cars. Without it, perspective alone makes every pair that drives away seem to converge.
class CameraGuess {
 public:
  explicit CameraGuess(Scene scene);

  void observe(const std::vector<TrackedUser>& users);
  /// The same object until the evidence has doubled and clearly favours another.
  const std::shared_ptr<const Camera>& camera();

 private:
  struct View {
    Box box;
    /// Where the box's centre was a little earlier; nothing for one who has not moved.
    std::optional<Point> came_from;
  };
  /// One road user, in clear view at several places.
  struct Example {
    std::vector<View> views;
    const Shape* named = nullptr;
    double confidence = 0;
    Point last_centre;
  };
  /// The logarithms of the pitch, height and focal length over their usual values, and the roll.
  using Parameters = std::array<double, 4>;

  Camera camera_for(const Parameters& parameters) const;
  static double misfit(const Camera& camera, const Example& example);
  double cost(const Parameters& parameters) const;
  Parameters search() const;

  Scene scene_;
  std::map<int, Example> examples_;
  std::size_t views_ = 0;
  std::size_t views_used_ = 0;
  Parameters parameters_{};
  std::shared_ptr<const Camera> camera_;
};

}  // namespace kdt::traffic
