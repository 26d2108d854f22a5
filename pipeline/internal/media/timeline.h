#pragma once

#include <cstdint>
#include <optional>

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

/// Turns a file's timestamps, which may be missing, rounded, repeated or reset, into times that
/// start at 0 and rise.
class Timeline {
 public:
  Timeline(Rational rate, std::int64_t tick_us);

  /// The time of the next frame.
  std::int64_t place(std::optional<std::int64_t> stamp_us);
  /// How long the frame placed last is shown, given what the file says, which may be 0.
  std::int64_t last_duration_us(std::int64_t stated_us) const;
  /// The file's clock less ours, for the frame placed last.
  std::int64_t origin_us() const { return origin_us_.value_or(0); }
  /// How many timestamps did not rise.
  std::int64_t repairs() const { return repairs_; }

 private:
  std::int64_t one_frame_after(std::int64_t time_us) const;

  Rational rate_;
  std::int64_t tolerance_us_;
  std::optional<std::int64_t> origin_us_;
  std::optional<std::int64_t> last_us_;
  std::int64_t repairs_ = 0;
};

}  // namespace kdt
