#pragma once

#include <span>

#include "traffic/detect/foreground.h"

namespace kdt::traffic {

/// How a picture differs from the background, pixel by pixel.
struct Difference {
  /// In units of `threshold`, which is the least change that counts.
  cv::Mat1b strength;
  /// The luma as a share of the background's, out of 255, where the change could be a shadow.
  /// Elsewhere 0.
  cv::Mat1b dimming;

  static constexpr int threshold = 32;
};

/// The empty road and the noise at each pixel, under whatever exposure the camera chooses.
class Background {
 public:
  /// Starts from the median of some steadied pictures.
  explicit Background(std::span<const Planes> pictures);

  /// Follows the exposure, judging from the pixels outside `occupied`, and compares.
  Difference compare(const Planes& planes, const cv::Mat1b& occupied);
  /// Learns from the picture that was compared last, except where `held` is set.
  void learn(const Planes& planes, const cv::Mat1b& held, double elapsed_s);
  /// Takes the picture for background at once, where `region` is set.
  void absorb(const Planes& planes, const cv::Mat1b& region);

  /// The background as it would look at the latest exposure.
  const Planes& expected() const { return expected_; }

 private:
  void follow_exposure(const Planes& planes, const cv::Mat1b& occupied);
  void refresh_edges();

  std::array<cv::Mat1f, 3> mean_;
  Planes expected_;
  /// The mean absolute difference of the luma.
  cv::Mat1f noise_;
  /// The luma's range around each pixel. The least tremor changes the picture by a share of it.
  cv::Mat1b edges_;
  float gain_ = 1;
  double since_edges_s_ = 0;
};

}  // namespace kdt::traffic
