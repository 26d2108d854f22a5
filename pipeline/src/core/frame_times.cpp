// The part of media/timeline.h that needs no FFmpeg.

#include <algorithm>
#include <cstdlib>

#include "media/timeline.h"

namespace kdt {
namespace {

using Wide = __int128;

constexpr std::int64_t limit_us = std::int64_t{1} << 53;
constexpr std::int64_t us_a_second = 1'000'000;

/// Halves go away from zero, as in FFmpeg.
std::int64_t rounded_quotient(Wide dividend, Wide divisor) {
  if (divisor <= 0) return -limit_us;
  const Wide quotient = (dividend + (dividend < 0 ? -divisor : divisor) / 2) / divisor;
  return static_cast<std::int64_t>(std::clamp<Wide>(quotient, -limit_us, limit_us));
}

}  // namespace

std::int64_t clamp_time(std::int64_t time_us) { return std::clamp(time_us, -limit_us, limit_us); }

std::int64_t frame_time_us(std::int64_t index, Rational rate) {
  return rounded_quotient(Wide{index} * rate.denominator * us_a_second, rate.numerator);
}

std::int64_t snap_to_rate(std::int64_t time_us, Rational rate, std::int64_t tolerance_us) {
  const std::int64_t index =
      rounded_quotient(Wide{time_us} * rate.numerator, Wide{rate.denominator} * us_a_second);
  const std::int64_t on_grid_us = frame_time_us(index, rate);
  return std::abs(on_grid_us - time_us) <= tolerance_us ? on_grid_us : time_us;
}

}  // namespace kdt
