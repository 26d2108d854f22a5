#pragma once

#include <optional>
#include <vector>

namespace kdt::compare {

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

}  // namespace kdt::compare
