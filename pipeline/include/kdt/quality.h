#pragma once

/// PSNR and SSIM, defined and pooled as FFmpeg's `psnr` and `ssim` filters do it, and
/// Bjontegaard's differences between two codecs' curves.

#include <cstdint>
#include <optional>
#include <vector>

#include "kdt/frame.h"

namespace kdt {

/// A figure for each plane, and for all of them weighted by their areas.
struct PlaneFigures {
  double y = 0;
  double u = 0;
  double v = 0;
  double all = 0;
};

/// In decibels, for 8-bit samples. Infinite where there is no error.
double psnr_from_mse(double mean_squared_error);

struct Quality {
  PlaneFigures psnr() const;

  PlaneFigures mean_squared_error;
  PlaneFigures ssim;
};

/// The pictures must be of one size; otherwise these throw UsageError.
PlaneFigures mean_squared_error(const Picture& reference, const Picture& distorted);
/// The mean over windows of 8x8 samples, 4 apart. A smaller plane is one window.
PlaneFigures ssim(const Picture& reference, const Picture& distorted);
Quality measure_quality(const Picture& reference, const Picture& distorted);

/// The quality of a whole video. Its PSNR comes from the mean error, so that a few perfect frames
/// cannot raise it as they would raise a mean of decibels.
class QualityPool {
 public:
  void add(const Quality& frame);
  std::int64_t frames() const { return frames_; }
  /// Throws UsageError if no frame was added.
  Quality mean() const;

 private:
  Quality sum_;
  std::int64_t frames_ = 0;
};

struct RatePoint {
  double bytes = 0;
  double psnr = 0;
};

/// The mean difference in size at equal PSNR, in percent: negative if `ours` is smaller. Curves are
/// monotone cubics through the points. Nothing if they share less than 2 dB.
std::optional<double> bd_rate(const std::vector<RatePoint>& ours,
                              const std::vector<RatePoint>& theirs);

/// The mean difference in PSNR at equal size: positive if `ours` is better. Nothing if the sizes
/// that both reach span less than a factor of 1.3.
std::optional<double> bd_psnr(const std::vector<RatePoint>& ours,
                              const std::vector<RatePoint>& theirs);

}  // namespace kdt
