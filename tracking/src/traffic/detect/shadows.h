#pragma once

#include "traffic/detect/background.h"

namespace kdt::traffic {

/// Tells vehicles from their shadows. Paint of any shade is found all round a vehicle, but a
/// scene's shadows dim the road by the same factor and fall to the same side. So the rims of
/// passing regions teach which dimmings are shadows, if any.
class ShadowModel {
 public:
  void learn(const cv::Mat1b& inside, const cv::Mat1b& dimming, double elapsed_s);
  /// Forgets a little, and decides anew. Call it once for each picture.
  void settle(double elapsed_s);
  /// The part of a region that is not its shadow.
  cv::Mat1b body_of(const cv::Mat1b& inside, const cv::Mat1b& dimming) const;

 private:
  static constexpr int bin_width = 8;
  static constexpr int bins = 256 / bin_width;

  /// Sums over the even pixels of rims, where a whole rim weighs as much as the time it is seen.
  struct Bin {
    double weight_s = 0;
    /// From the region's centre, where its sides are at 1.
    Point offset;
  };

  std::array<Bin, bins> bins_{};
  double rims_s_ = 0;
  /// By dimming.
  cv::Mat1b is_shadow_ = cv::Mat1b::zeros(1, 256);
};

}  // namespace kdt::traffic
