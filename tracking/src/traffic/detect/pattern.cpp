#include "traffic/detect/pattern.h"

#include <opencv2/imgproc.hpp>

namespace kdt::traffic {
namespace {

/// Pictures are shrunk to about this size, where noise and blur matter little.
constexpr double pattern_pixels = 150 * 90;
constexpr int cell_px = 8;
/// In levels. A cell with less has no detail.
constexpr double least_contrast = 1.2;
/// The correlation of cells that show the same.
constexpr double least_correlation = 0.6;
/// A plain picture has detail in less than this share of its cells, and a full one in more than
/// that.
constexpr double plain_share = 0.2;
constexpr double full_share = 0.6;
/// Traffic leaves at least this share of a view's detail in sight.
constexpr double least_like_share = 0.2;

cv::Mat1f cell_means(const cv::Mat1f& values) {
  cv::Mat1f means;
  cv::resize(values, means,
             {std::max(values.cols / cell_px, 1), std::max(values.rows / cell_px, 1)}, 0, 0,
             cv::INTER_AREA);
  return means;
}

}  // namespace

Pattern::Pattern(const cv::Mat1b& luma) {
  const int shrink = std::clamp(cvRound(std::sqrt(luma.size().area() / pattern_pixels)), 1,
                                std::min(luma.rows, luma.cols) / cell_px);
  // Whole factors are several times as quick.
  const cv::Size size = luma.size() / (shrink * cell_px) * cell_px;
  cv::Mat1b small;
  cv::resize(luma(cv::Rect({}, size * shrink)), small, size, 0, 0, cv::INTER_AREA);
  cv::Mat1f smooth;
  cv::boxFilter(small, smooth, CV_32F, {5, 5});
  cv::subtract(small, smooth, detail_, cv::noArray(), CV_32F);
  cv::sqrt(cell_means(detail_.mul(detail_)), contrast_);
}

double Pattern::detailed_share() const {
  return cv::countNonZero(contrast_ > least_contrast) / static_cast<double>(contrast_.total());
}

bool Pattern::is_plain() const { return detailed_share() < plain_share; }

cv::Mat1b Pattern::cells_like(const Pattern& other) const {
  const cv::Mat1f limit = least_correlation * contrast_.mul(other.contrast_);
  return (cell_means(detail_.mul(other.detail_)) > limit) & (contrast_ > least_contrast);
}

bool Pattern::fits(const Pattern& picture) const {
  if (is_plain()) return picture.detailed_share() < full_share;
  return cv::countNonZero(cells_like(picture)) >
         least_like_share * cv::countNonZero(contrast_ > least_contrast);
}

}  // namespace kdt::traffic
