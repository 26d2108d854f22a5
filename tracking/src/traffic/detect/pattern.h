#pragma once

#include <opencv2/core.hpp>

namespace kdt::traffic {

/// A picture's detail, cell by cell. Light changes its strength and leaves its shape, so it tells
/// the same view in another light from another view.
class Pattern {
 public:
  explicit Pattern(const cv::Mat1b& luma);

  /// Whether there is too little detail to know the view by, as in a grey or a dark picture.
  bool is_plain() const;
  /// Set for each cell where both have the same detail.
  cv::Mat1b cells_like(const Pattern& other) const;
  /// Whether `picture` may show the same as this, with traffic in front of it.
  bool fits(const Pattern& picture) const;

 private:
  double detailed_share() const;

  cv::Mat1f detail_;
  /// The root of the mean square of the detail in each cell.
  cv::Mat1f contrast_;
};

}  // namespace kdt::traffic
