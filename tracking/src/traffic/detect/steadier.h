#pragma once

#include <optional>

#include "traffic/detect/foreground.h"

namespace kdt::traffic {

/// Measures how a swaying camera has shifted and turned its picture.
class Steadier {
 public:
  struct Fit {
    cv::Matx23d motion;
    /// How many corners agree with it.
    std::size_t support = 0;
  };

  /// Sets the picture that others are compared with.
  void set_reference(const cv::Mat1b& luma);

  /// The mapping from the reference's pixels to this picture's, or nothing if they agree too well
  /// to be worth resampling.
  std::optional<cv::Matx23d> measure(const cv::Mat1b& luma);
  /// The next search starts from the reference, and not from the latest motion.
  void forget_motion() { motion_ = cv::Matx23d::eye(); }

 private:
  /// A quick test that spares most cameras the search.
  bool is_at_rest(const cv::Mat1b& luma) const;
  Fit follow_corners(const cv::Mat1b& luma, const cv::Matx23d& guess) const;

  std::vector<cv::Mat> pyramid_;
  cv::Mat1b thumbnail_;
  std::vector<cv::Point2f> corners_;
  cv::Matx23d motion_ = cv::Matx23d::eye();
};

/// Undoes a measured motion. What the picture does not show is taken from `fill`.
Planes steadied(const Planes& planes, const cv::Matx23d& motion, const Planes& fill);

}  // namespace kdt::traffic
