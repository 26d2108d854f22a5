#include "recording/joins.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "kdt_support/file_clocks.h"
#include "media/timeline.h"

namespace kdt {
namespace {

/// Matroska keeps a frame's time and its length each to the millisecond.
constexpr std::int64_t rounding_us = 2000;
/// Files whose timestamps each start near 0 differ by less than this.
constexpr double shortest_timestamp_gap_s = 0.25;

}  // namespace

Joins::Joins(std::vector<RecordingFile> files, WarningHandler warn)
    : files_(std::move(files)), warn_(std::move(warn)) {
  if (const auto& start = file().start) first_anchor_ = last_anchor_ = Anchor{*start};
}

void Joins::warn(const std::string& message) const {
  if (warn_) warn_(fmt::format("{}: {}", file().path, message));
}

bool Joins::place(Frame& frame) {
  own_end_us_ = frame.time_us + frame.duration_us;
  frame.time_us += offset_us_;
  if (index_ > 0 && frame.time_us < earlier_end_us_ - rounding_us) return false;
  frame.index = frames_++;
  return true;
}

/// The same to the microsecond whether the pictures were read or the tracks stored beside them.
std::int64_t Joins::length_us() const {
  const std::int64_t promised_us = file().expected_duration_us;
  return snap_to_rate(
      std::abs(own_end_us_ - promised_us) <= rounding_us ? promised_us : own_end_us_,
      file().frame_rate, rounding_us / 2);
}

/// Negative for an overlap.
double Joins::gap_by_clocks_s(const ClockTime& start) {
  if (!first_anchor_ || !last_anchor_) return 0;
  const auto gap_after = [&](const Anchor& anchor) {
    return start.utc_s() - anchor.clock.utc_s() - (earlier_end_us_ - anchor.offset_us) / 1e6;
  };
  const std::string& earlier = files_[index_ - 1].path;
  const double step_s = start.utc_s() - last_anchor_->clock.utc_s();
  if (step_s == 0) {
    if (!std::exchange(warned_of_equal_clocks_, true))
      warn(fmt::format("it has the same start time as {}, and is taken to follow it", earlier));
    return 0;
  }
  // Measured from the first file, so that small losses at each join do not add up.
  const double behind_s = gap_after(*first_anchor_);
  const double gap_s = gap_after(*last_anchor_);
  const double tolerance_s = join_tolerance_s(last_anchor_->clock, start);
  if (behind_s > join_tolerance_s({}, {})) return behind_s;
  if (std::abs(gap_s) <= tolerance_s) return 0;
  if (gap_s > 0 || adjoins(last_anchor_->clock, step_s - gap_s, start)) return gap_s;
  warn(fmt::format(
      "by its start time it begins {:.1f} s before {} ends; it is taken to follow it, so anything "
      "that both show counts twice",
      -gap_s, earlier));
  return 0;
}

/// The pieces of one stream, such as those of HLS, have timestamps that run on.
double Joins::gap_by_timestamps_s(std::int64_t earlier_length_us) const {
  const auto& earlier_us = files_[index_ - 1].first_timestamp_us;
  const auto& own_us = file().first_timestamp_us;
  if (!earlier_us || !own_us) return 0;
  const double gap_s = (*own_us - *earlier_us - earlier_length_us) / 1e6;
  return gap_s > shortest_timestamp_gap_s ? gap_s : 0;
}

bool Joins::advance() {
  if (index_ + 1 == files_.size()) return false;
  const std::int64_t earlier_length_us = length_us();
  const Rational rate = files_.front().frame_rate;
  // Without this, the rounding of each length to microseconds would add up.
  earlier_end_us_ =
      std::max(earlier_end_us_, snap_to_rate(offset_us_ + earlier_length_us, rate, 2));
  own_end_us_ = 0;
  ++index_;
  const std::optional<ClockTime> start = file().start;
  const bool has_clocks = start && last_anchor_;
  double gap_s = has_clocks ? gap_by_clocks_s(*start) : 0;
  if (!has_clocks || start->utc_s() == last_anchor_->clock.utc_s())
    gap_s = gap_by_timestamps_s(earlier_length_us);
  // A whole number of frames, so that an even rate stays on its grid.
  offset_us_ =
      clamp_time(earlier_end_us_ + frame_time_us(std::llround(gap_s * rate.value()), rate));
  if (gap_s != 0) {
    const std::string& earlier = files_[index_ - 1].path;
    warn(gap_s > 0 ? fmt::format("there is a gap of {:.1f} s between {} and it", gap_s, earlier)
                   : fmt::format("its first {:.1f} s repeat the end of {}, and are left out",
                                 -gap_s, earlier));
  }
  if (start) last_anchor_ = Anchor{*start, offset_us_};
  if (!first_anchor_) first_anchor_ = last_anchor_;
  return true;
}

}  // namespace kdt
