#include "media/timeline.h"

#include <algorithm>
#include <cstdlib>

#include "media/ffmpeg.h"

namespace kdt {

std::int64_t clamp_time(std::int64_t time_us) {
  constexpr std::int64_t limit_us = std::int64_t{1} << 53;
  return std::clamp(time_us, -limit_us, limit_us);
}

std::int64_t to_microseconds(std::int64_t ticks, AVRational time_base) {
  return clamp_time(av_rescale_q(ticks, time_base, ffmpeg::microseconds));
}

std::int64_t frame_time_us(std::int64_t index, Rational rate) {
  return to_microseconds(index, av_inv_q(ffmpeg::to_av(rate)));
}

std::int64_t snap_to_rate(std::int64_t time_us, Rational rate, std::int64_t tolerance_us) {
  const std::int64_t index =
      av_rescale_q(time_us, ffmpeg::microseconds, av_inv_q(ffmpeg::to_av(rate)));
  const std::int64_t on_grid_us = frame_time_us(index, rate);
  return std::abs(on_grid_us - time_us) <= tolerance_us ? on_grid_us : time_us;
}

// The first stamp and each later one may be off by half a tick, in opposite directions.
Timeline::Timeline(Rational rate, std::int64_t tick_us)
    : rate_(rate), tolerance_us_(std::clamp<std::int64_t>(tick_us, 2, 1000)) {}

std::int64_t Timeline::one_frame_after(std::int64_t time_us) const {
  return snap_to_rate(time_us + frame_time_us(1, rate_), rate_, 2);
}

std::int64_t Timeline::place(std::optional<std::int64_t> stamp_us) {
  const std::int64_t expected_us = last_us_ ? one_frame_after(*last_us_) : 0;
  std::int64_t time_us = expected_us;
  if (stamp_us) {
    if (!origin_us_) origin_us_ = *stamp_us - expected_us;
    time_us = snap_to_rate(clamp_time(*stamp_us - *origin_us_), rate_, tolerance_us_);
  }
  if (stamp_us && last_us_ && time_us <= *last_us_) {
    ++repairs_;
    const std::int64_t period_us = expected_us - *last_us_;
    if (*last_us_ - time_us > 2 * period_us) {
      // The clock was reset, as where two recordings are joined.
      time_us = expected_us;
      origin_us_ = *stamp_us - time_us;
    } else {
      // A slip: later frames will be on time again.
      time_us = *last_us_ + std::max<std::int64_t>(period_us / 2, 1);
    }
  }
  last_us_ = time_us;
  return time_us;
}

std::int64_t Timeline::last_duration_us(std::int64_t stated_us) const {
  const std::int64_t start_us = last_us_.value_or(0);
  const std::int64_t period_us = one_frame_after(start_us) - start_us;
  return stated_us <= 0 || std::abs(stated_us - period_us) <= tolerance_us_ ? period_us : stated_us;
}

}  // namespace kdt
