#include "traffic/detect/shadows.h"

#include <opencv2/imgproc.hpp>

namespace kdt::traffic {
namespace {

constexpr double memory_s = 60;
/// Smaller rims are mostly blur.
constexpr int least_rim_px = 100;
/// Out of 255. Around a pixel of a shadow the dimming varies by no more than this.
constexpr int even_dimming = 16;
/// A dimming is a shadow if its pixels lie this far to one side on average, where 1 is the edge.
constexpr double least_offset = 0.42;
/// This share of all rims is counted as central, so that a rare dimming decides nothing.
constexpr double central_share = 0.002;
/// Dimmings this many bins from a shadow's are its darker and lighter parts.
constexpr int spread_bins = 1;
/// A region that would keep less of itself is a dark vehicle.
constexpr double least_body_share = 0.3;

/// Shadows lie on the ground, so the top of a region is the road user itself, however dark.
int first_ground_row(const cv::Mat1b& region) { return 1 + region.rows / 4; }

cv::Mat square(int side) { return cv::getStructuringElement(cv::MORPH_RECT, {side, side}); }

cv::Mat1b eroded(const cv::Mat1b& mask, int side) {
  cv::Mat1b result;
  cv::erode(mask, result, square(side), {-1, -1}, 1, cv::BORDER_CONSTANT, 0);
  return result;
}

}  // namespace

void ShadowModel::learn(const cv::Mat1b& inside, const cv::Mat1b& dimming, double elapsed_s) {
  const cv::Mat1b rim = eroded(inside, 3) - eroded(inside, 11);
  const int rim_px = cv::countNonZero(rim);
  if (rim_px < least_rim_px) return;
  rims_s_ += elapsed_s;
  const double weight_s = elapsed_s / rim_px;
  for (int y = first_ground_row(inside); y < rim.rows - 1; ++y) {
    for (int x = 1; x < rim.cols - 1; ++x) {
      if (!rim(y, x) || dimming(y, x) == 0) continue;
      const auto [low, high] =
          std::minmax({dimming(y, x - 1), dimming(y, x + 1), dimming(y - 1, x), dimming(y + 1, x)});
      if (high - low > even_dimming) continue;
      Bin& bin = bins_[dimming(y, x) / bin_width];
      bin.weight_s += weight_s;
      bin.offset =
          bin.offset + Point{(2.0 * x + 1) / rim.cols - 1, (2.0 * y + 1) / rim.rows - 1} * weight_s;
    }
  }
}

void ShadowModel::settle(double elapsed_s) {
  const double kept = std::exp(-elapsed_s / memory_s);
  is_shadow_ = 0;
  for (int index = 0; index < bins; ++index) {
    Bin& bin = bins_[index];
    if (norm(bin.offset) > least_offset * (bin.weight_s + central_share * rims_s_)) {
      is_shadow_.colRange(std::max((index - spread_bins) * bin_width, 1),
                          std::min((index + 1 + spread_bins) * bin_width, 256)) = 255;
    }
    bin = {bin.weight_s * kept, bin.offset * kept};
  }
  rims_s_ *= kept;
}

cv::Mat1b ShadowModel::body_of(const cv::Mat1b& inside, const cv::Mat1b& dimming) const {
  cv::Mat1b shadow;
  cv::LUT(dimming, is_shadow_, shadow);
  shadow &= inside;
  shadow.rowRange(0, std::min(first_ground_row(inside), shadow.rows)) = 0;
  // A thin line of the right darkness is only the blur around something darker.
  cv::dilate(eroded(shadow, 3), shadow, square(3));
  if (cv::countNonZero(shadow) == 0) return inside;
  // What is left of a shadow is its thin, half-lit fringe, which an opening removes.
  const int side = 3 + 2 * std::min(std::min(inside.rows, inside.cols) / 40, 2);
  cv::Mat1b body;
  cv::dilate(eroded(inside - shadow, side), body, square(side));
  return cv::countNonZero(body) > least_body_share * cv::countNonZero(inside) ? body : inside;
}

}  // namespace kdt::traffic
