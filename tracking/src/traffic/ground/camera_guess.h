#pragma once

#include "traffic/ground/size_examples.h"

namespace kdt::traffic {

/// Estimates an uncalibrated camera from the boxes of road users, taking most vehicles to be
/// ordinary cars. Without it, perspective alone makes every pair that drives away seem to converge.
class CameraGuess {
 public:
  explicit CameraGuess(Scene scene);

  void observe(const std::vector<TrackedUser>& users) { examples_.observe(users); }
  /// The same object until the evidence has doubled and clearly favours another.
  const std::shared_ptr<const Camera>& camera();

 private:
  static double misfit(const Camera& camera, const SizeExample& example);
  double cost(const MountParameters& parameters) const;
  MountParameters search() const;

  Scene scene_;
  SizeExamples examples_;
  std::size_t views_used_ = 0;
  MountParameters parameters_{};
  std::shared_ptr<const Camera> camera_;
};

}  // namespace kdt::traffic
