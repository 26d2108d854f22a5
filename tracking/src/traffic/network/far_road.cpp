#include "traffic/network/far_road.h"

#include <opencv2/imgproc.hpp>

namespace kdt::traffic {
namespace {

/// Counts fade by this share at each run, so they cover about the last fifty.
constexpr float fading = 0.02f;
/// About a third of a small thing in each run.
constexpr double least_count = 15;
/// The window moves only for one that holds this many times more, since moving disturbs the boxes.
constexpr double worth_moving = 1.3;

}  // namespace

void FarRoad::note(const Box& small) {
  const auto cell = [](double position, int side) {
    return std::clamp(cvFloor(position * cells / side), 0, cells - 1);
  };
  ++counts_(cell(small.centre().y, picture_.height), cell(small.centre().x, picture_.width));
}

std::optional<cv::Rect> FarRoad::window() {
  counts_ *= 1 - fading;
  const cv::Size span(std::max(window_.width * cells / picture_.width, 1),
                      std::max(window_.height * cells / picture_.height, 1));
  cv::Mat1f sums;
  cv::boxFilter(counts_, sums, -1, span, {0, 0}, false, cv::BORDER_CONSTANT);
  double most = 0;
  cv::Point best;
  cv::minMaxLoc(sums(cv::Rect(0, 0, cells - span.width + 1, cells - span.height + 1)), nullptr,
                &most, nullptr, &best);
  if (most < least_count) return chosen_ = std::nullopt;
  if (chosen_ && most < worth_moving * sums(cvRound(1.0 * chosen_->y * cells / picture_.height),
                                            cvRound(1.0 * chosen_->x * cells / picture_.width)))
    return chosen_;
  // Chroma needs an even corner.
  const cv::Point corner(
      std::min(best.x * picture_.width / cells, picture_.width - window_.width) & ~1,
      std::min(best.y * picture_.height / cells, picture_.height - window_.height) & ~1);
  return chosen_ = cv::Rect(corner, window_);
}

}  // namespace kdt::traffic
