#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "kdt/frame.h"

struct AVRational;

namespace kdt {

/// Limits a time to about 300 years either way, so that sums of nonsense cannot overflow.
std::int64_t clamp_time(std::int64_t time_us);
std::int64_t to_microseconds(std::int64_t ticks, AVRational time_base);

/// When frame `index` starts at a constant rate.
std::int64_t frame_time_us(std::int64_t index, Rational rate);

/// Undoes a container's rounding: a time within `tolerance_us` of the rate's grid is moved onto it.
std::int64_t snap_to_rate(std::int64_t time_us, Rational rate, std::int64_t tolerance_us);

/// What else is known when a timestamp is placed.
struct TimeEvidence {
  /// The stamps of the pictures that follow, as far as Timeline::frames_to_judge() asks for them.
  std::span<const std::optional<std::int64_t>> later_us;
  /// The stamp of the sound that was read last.
  std::optional<std::int64_t> sound_us;
  /// For a camera: how long after the picture before this one arrived.
  std::optional<std::int64_t> waited_us;
};

/// What a Timeline did not take at its word.
struct TimeFaults {
  /// Timestamps that did not rise.
  std::int64_t steps_back = 0;
  /// Timestamps that their neighbours contradict.
  std::int64_t strays = 0;
  /// Jumps of the clock that were closed, and their sum.
  std::int64_t jumps = 0;
  std::int64_t jumps_us = 0;
  /// Long gaps that were kept, and the longest of them.
  std::int64_t gaps = 0;
  std::int64_t longest_gap_us = 0;
  std::int64_t longest_gap_at_us = 0;
};

/// Turns a file's timestamps, which may be missing, rounded, repeated, wrong or reset, into times
/// that start at 0 and rise. A gap is kept unless something shows that no time passed in it.
class Timeline {
 public:
  /// Stamps are `unprotected` in a broadcast format, where one may have a wrong bit.
  Timeline(Rational rate, std::int64_t tick_us, bool unprotected = false);

  /// How many of the following pictures it takes to judge this stamp; 0 if it is as expected.
  std::size_t frames_to_judge(std::optional<std::int64_t> stamp_us) const;
  /// The time of the next frame.
  std::int64_t place(std::optional<std::int64_t> stamp_us, const TimeEvidence& evidence = {});
  /// The stamp that a picture at this time would have, if nothing odd came before it.
  std::int64_t stamp_at(std::int64_t time_us) const { return origin_us_.value_or(0) + time_us; }
  /// Takes the next stamp at its word: the pictures before it were skipped.
  void resume() { last_us_.reset(); }
  /// How long the frame placed last is shown, given what the file says, which may be 0.
  std::int64_t last_duration_us(std::int64_t stated_us) const;
  /// The sound's clock less ours, for the frame placed last.
  std::int64_t sound_origin_us() const { return sound_origin_us_; }
  const TimeFaults& faults() const { return faults_; }

 private:
  std::int64_t one_frame_after(std::int64_t time_us) const;
  std::int64_t time_of(std::int64_t stamp_us) const;
  bool is_long_gap(std::int64_t gap_us) const;
  bool is_stray(std::int64_t time_us, std::int64_t expected_us, const TimeEvidence& evidence) const;
  bool is_false_jump(std::int64_t time_us, std::int64_t expected_us,
                     const TimeEvidence& evidence) const;
  void restart_clock(std::int64_t change_us, std::int64_t expected_us,
                     const TimeEvidence& evidence);
  std::int64_t judge(std::int64_t time_us, std::int64_t expected_us, const TimeEvidence& evidence);

  Rational rate_;
  std::int64_t period_us_;
  std::int64_t tolerance_us_;
  bool unprotected_;
  /// The pictures' clock less ours.
  std::optional<std::int64_t> origin_us_;
  std::int64_t sound_origin_us_ = 0;
  std::optional<std::int64_t> last_us_;
  std::int64_t last_step_us_ = 0;
  TimeFaults faults_;
};

}  // namespace kdt
