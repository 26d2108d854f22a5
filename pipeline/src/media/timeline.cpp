#include "media/timeline.h"

#include <algorithm>
#include <cstdlib>

#include "media/ffmpeg.h"

namespace kdt {
namespace {

/// A damaged block or a burst of lost packets spoils fewer timestamps in a row than this.
constexpr std::size_t neighbours_frames = 8;
/// Sound is stored up to a second from its pictures, so it cannot judge a shorter jump.
constexpr std::int64_t shortest_jump_us = 3'000'000;
/// So much video after a jump brings the sound that was stored beside it. The count limits memory.
constexpr std::int64_t sound_search_us = 2'000'000;
constexpr std::int64_t sound_search_frames = 60;
/// Where a recording stops, its sound ends less than this after its pictures.
constexpr std::int64_t sound_overhang_us = 750'000;
/// A gap is worth a warning if it is longer than both; shorter ones are a variable frame rate.
constexpr std::int64_t long_gap_us = 10'000'000;
constexpr std::int64_t long_gap_frames = 25;

}  // namespace

std::int64_t to_microseconds(std::int64_t ticks, AVRational time_base) {
  return clamp_time(av_rescale_q(ticks, time_base, ffmpeg::microseconds));
}

// The first stamp and each later one may be off by half a tick, in opposite directions.
Timeline::Timeline(Rational rate, std::int64_t tick_us, bool unprotected)
    : rate_(rate),
      period_us_(std::max<std::int64_t>(frame_time_us(1, rate), 1)),
      tolerance_us_(std::clamp<std::int64_t>(tick_us, 2, 1000)),
      unprotected_(unprotected) {}

std::int64_t Timeline::one_frame_after(std::int64_t time_us) const {
  return snap_to_rate(time_us + frame_time_us(1, rate_), rate_, 2);
}

std::int64_t Timeline::time_of(std::int64_t stamp_us) const {
  return snap_to_rate(clamp_time(stamp_us - origin_us_.value_or(0)), rate_, tolerance_us_);
}

bool Timeline::is_long_gap(std::int64_t gap_us) const {
  return gap_us > std::max(long_gap_us, long_gap_frames * period_us_);
}

std::size_t Timeline::frames_to_judge(std::optional<std::int64_t> stamp_us) const {
  if (!stamp_us || !origin_us_ || !last_us_) return 0;
  const std::int64_t step_us = time_of(*stamp_us) - *last_us_;
  if (step_us > 0 && step_us <= period_us_ * 3 / 2) return 0;
  if (std::abs(step_us) < shortest_jump_us) return neighbours_frames;
  return std::clamp<std::int64_t>(sound_search_us / period_us_, neighbours_frames,
                                  sound_search_frames);
}

/// Whether later pictures go on with the old clock, as if this stamp had not been.
bool Timeline::is_stray(std::int64_t time_us, std::int64_t expected_us,
                        const TimeEvidence& evidence) const {
  const std::size_t count = std::min(evidence.later_us.size(), neighbours_frames);
  std::int64_t elapsed_us = 0;
  for (const auto& stamp_us : evidence.later_us.first(count)) {
    elapsed_us += period_us_;
    if (!stamp_us) continue;
    const std::int64_t later_us = time_of(*stamp_us);
    // Stamps that keep rising are uneven, not wrong.
    if (later_us <= expected_us || (time_us > expected_us && later_us > time_us)) continue;
    if (std::abs(later_us - elapsed_us - expected_us) < std::abs(later_us - elapsed_us - time_us))
      return true;
  }
  return false;
}

/// Whether a step forwards is the clock's doing, with no time passing.
bool Timeline::is_false_jump(std::int64_t time_us, std::int64_t expected_us,
                             const TimeEvidence& evidence) const {
  const std::int64_t gap_us = time_us - expected_us;
  if (evidence.waited_us) return is_long_gap(gap_us - *evidence.waited_us);
  if (evidence.sound_us && gap_us >= shortest_jump_us) {
    const std::int64_t sound_us = *evidence.sound_us - sound_origin_us_;
    if (sound_us > expected_us + sound_overhang_us && sound_us < time_us - sound_overhang_us)
      return true;
  }
  if (!unprotected_ || !is_long_gap(gap_us)) return false;
  // The first and the last picture have neighbours on one side only.
  if (evidence.later_us.empty()) return !is_long_gap(last_step_us_);
  const std::optional<std::int64_t> next_us = evidence.later_us.front();
  return last_us_ == 0 && next_us && time_of(*next_us) - time_us < shortest_jump_us;
}

/// The sound's clock changes with the pictures', unless it is found to be running on.
void Timeline::restart_clock(std::int64_t change_us, std::int64_t expected_us,
                             const TimeEvidence& evidence) {
  origin_us_ = clamp_time(origin_us_.value_or(0) + change_us);
  if (evidence.sound_us && std::abs(change_us) >= shortest_jump_us) {
    const std::int64_t read_to_us = expected_us + std::ssize(evidence.later_us) * period_us_;
    const std::int64_t off_us = *evidence.sound_us - sound_origin_us_ - read_to_us;
    if (std::abs(off_us) < std::abs(off_us - change_us)) return;
  }
  sound_origin_us_ = *origin_us_;
}

std::int64_t Timeline::judge(std::int64_t time_us, std::int64_t expected_us,
                             const TimeEvidence& evidence) {
  const std::int64_t last_us = last_us_.value_or(0);
  const std::int64_t change_us = time_us - expected_us;
  if (is_stray(time_us, expected_us, evidence)) {
    ++faults_.strays;
    return expected_us;
  }
  if (time_us <= last_us) {
    ++faults_.steps_back;
    // A slip: later frames will be on time again.
    if (last_us - time_us <= 2 * period_us_)
      return last_us + std::max<std::int64_t>(period_us_ / 2, 1);
    // The clock was reset, as where two recordings are joined.
    restart_clock(change_us, expected_us, evidence);
    return expected_us;
  }
  if (is_false_jump(time_us, expected_us, evidence)) {
    ++faults_.jumps;
    faults_.jumps_us = clamp_time(faults_.jumps_us + change_us);
    restart_clock(change_us, expected_us, evidence);
    return expected_us;
  }
  if (is_long_gap(change_us)) {
    ++faults_.gaps;
    if (change_us > faults_.longest_gap_us) {
      faults_.longest_gap_us = change_us;
      faults_.longest_gap_at_us = expected_us;
    }
  }
  return time_us;
}

std::int64_t Timeline::place(std::optional<std::int64_t> stamp_us, const TimeEvidence& evidence) {
  std::int64_t time_us = last_us_ ? one_frame_after(*last_us_) : 0;
  if (stamp_us && !origin_us_) {
    origin_us_ = sound_origin_us_ = *stamp_us - time_us;
  } else if (stamp_us) {
    time_us = frames_to_judge(stamp_us) > 0 ? judge(time_of(*stamp_us), time_us, evidence)
                                            : time_of(*stamp_us);
  }
  last_step_us_ = time_us - last_us_.value_or(0);
  last_us_ = time_us;
  return time_us;
}

std::int64_t Timeline::last_duration_us(std::int64_t stated_us) const {
  const std::int64_t start_us = last_us_.value_or(0);
  const std::int64_t period_us = one_frame_after(start_us) - start_us;
  return stated_us <= 0 || std::abs(stated_us - period_us) <= tolerance_us_ ? period_us : stated_us;
}

}  // namespace kdt
