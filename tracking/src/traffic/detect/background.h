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

  /// Follows the exposure, judging from the pixels outside `occupied`, and compares. A jolt
  /// blurs the picture, so edges are then allowed to differ more.
  Difference compare(const Planes& planes, const cv::Mat1b& occupied, double jolt_px);
  /// Learns from the picture that was compared last, except where `held` is set.
  void learn(const Planes& planes, const cv::Mat1b& held, double elapsed_s);
  /// Takes the picture for background at once, where `region` is set.
  void absorb(const Planes& planes, const cv::Mat1b& region);

  /// Follows a change of light that varies smoothly over the picture, and of the colours' strength.
  /// It is judged from the cells that are set in `clear_cells`.
  void relight(const Planes& planes, const cv::Mat1b& clear_cells);

  /// Whether a region has gone back to how it looked for a long time before its last change.
  bool has_returned(const cv::Mat1b& luma, const cv::Rect& bounds, const cv::Mat1b& inside) const;

  /// The background as it would look at the latest exposure.
  const Planes& expected() const { return expected_; }

 private:
  void follow_exposure(const Planes& planes, const cv::Mat1b& occupied);
  void refresh_edges();

  std::array<cv::Mat1f, 3> mean_;
  /// The luma over a much longer time.
  cv::Mat1f old_mean_;
  Planes expected_;
  /// The mean absolute difference of the luma.
  cv::Mat1f noise_;
  /// The luma's range around each pixel. The least tremor changes the picture by a share of it.
  cv::Mat1b edges_;
  float gain_ = 1;
  double since_edges_s_ = 0;
};

}  // namespace kdt::traffic
