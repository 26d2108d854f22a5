#pragma once

#include "report/measurement_text.h"

namespace kdt::report {

/// Gathers what the page of `kdt report` shows, in the same memory for a video of any length.
class QualityPage final : public Sink<MeasuredFrame> {
 public:
  explicit QualityPage(const VideoFormat& format) : pixel_aspect_(format.pixel_aspect) {}

  void push(MeasuredFrame frame) override;
  std::string render(const Findings& measurement, bool with_pictures) const;

 private:
  /// Successive frames that make one point of the charts.
  struct Stretch {
    void absorb(const Stretch& next);

    std::int64_t first_frame = 0;
    double time_s = 0;
    std::int64_t frames = 0;
    double error_sum = 0;
    double worst_error = 0;
    double ssim_sum = 0;
    std::int64_t bytes = 0;
  };

  void keep_if_bad(MeasuredFrame frame);

  Rational pixel_aspect_;
  std::vector<Stretch> stretches_;
  std::int64_t frames_per_stretch_ = 1;
  /// Worst first.
  std::vector<MeasuredFrame> worst_;
};

}  // namespace kdt::report
