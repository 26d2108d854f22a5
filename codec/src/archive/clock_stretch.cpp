#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "kdt/archive.h"
#include "kdt/excerpt.h"

namespace kdt {
namespace {

constexpr double day_s = 86'400;
/// A start is shown in whole seconds, and people type what they were shown.
constexpr double early_s = 1;

/// The time of day on the same day as another clock.
ClockTime on_day_of(ClockTime time, const ClockTime& day) {
  const double zone_gap_s = time.utc_offset_min && day.utc_offset_min
                                ? 60.0 * (*day.utc_offset_min - *time.utc_offset_min)
                                : 0;
  const double day_start_s = std::floor((day.seconds - zone_gap_s) / day_s) * day_s;
  return {day_start_s + time.seconds, day.has_date, time.utc_offset_min};
}

/// A time without a zone has that of the file that was recorded then, since summer time may begin
/// or end between files.
ClockTime in_own_zone(ClockTime time, const std::vector<RecordingFile>& files) {
  const auto& first = files.front().start;
  if (!first || !first->utc_offset_min) time.utc_offset_min.reset();
  if (time.utc_offset_min || !first) return time;
  time.utc_offset_min = first->utc_offset_min;
  for (const RecordingFile& file : files) {
    if (!file.start || file.start->seconds > time.seconds) break;
    time.utc_offset_min = file.start->utc_offset_min;
  }
  return time;
}

/// Both ends, in seconds of UTC.
std::pair<double, double> ends_of(ClockTime from, std::optional<ClockTime> to,
                                  const std::vector<RecordingFile>& files) {
  const ClockTime start = files.front().start.value_or(ClockTime());
  const auto utc_s = [&](const ClockTime& time) { return in_own_zone(time, files).utc_s(); };
  const double end_s =
      files.back().start.value_or(start).utc_s() + files.back().expected_duration_us / 1e6;
  if (!from.has_date) {
    from = on_day_of(from, to && to->has_date ? *to : start);
    const ClockTime end = to && !to->has_date ? on_day_of(*to, from) : to.value_or(from);
    if (to && to->has_date) {
      if (utc_s(from) > utc_s(end)) from = from.after(-day_s);
    } else if (from.seconds <= end.seconds && utc_s(end) <= start.utc_s() - early_s &&
               utc_s(from) + day_s < end_s) {
      // It is over before the recording begins, and comes round again before that ends.
      from = from.after(day_s);
    }
  }
  if (!to) return {utc_s(from), HUGE_VAL};
  if (!to->has_date) {
    to = on_day_of(*to, from);
    if (utc_s(*to) < utc_s(from)) to = to->after(day_s);
  }
  return {utc_s(from), utc_s(*to)};
}

}  // namespace

ClockStretch find_stretch(const Recording& recording, std::optional<ClockTime> from,
                          std::optional<ClockTime> to, const JoinOptions& join) {
  std::vector<RecordingFile> files = recording.files();
  // A recording of one file has not looked inside it.
  if (!files.front().start) {
    const SourceInfo info = recording.open({.sound = false})->info();
    files.front().start = info.clock;
    files.front().expected_duration_us = info.expected_duration_us;
  }
  const ClockTime start = files.front().start.value_or(ClockTime());
  if (!start.has_date && ((from && from->has_date) || (to && to->has_date))) {
    throw UsageError(fmt::format("{}: it has no date, so give times of day; it starts at {}",
                                 recording.name(), start.text()));
  }
  const auto [from_s, to_s] = ends_of(from.value_or(start), to, files);
  if (to_s <= from_s)
    throw UsageError(from
                         ? "--to must be later than --from"
                         : fmt::format("{}: it starts only at {}", recording.name(), start.text()));

  ClockStretch stretch{recording, files.front().start};
  // With a clock for each file, those outside the stretch need not be read.
  if (std::ranges::all_of(files, [](const auto& file) { return file.start.has_value(); })) {
    std::vector<std::string> paths;
    std::vector<ClockTime> starts;
    for (const RecordingFile& file : files) {
      const ClockTime own = file.start.value_or(ClockTime());
      if (own.utc_s() <= from_s && (starts.empty() || own.utc_s() > starts.back().utc_s())) {
        paths.clear();
        starts.clear();
      }
      if (!paths.empty() && own.utc_s() >= to_s) break;
      paths.push_back(file.path);
      starts.push_back(own);
    }
    stretch = {find_recording(paths, {.starts = starts, .open = join.open}), starts.front()};
  }
  const double origin_s = stretch.start.value_or(ClockTime()).utc_s();
  stretch.from_us = std::llround((from_s - origin_s) * 1e6);
  if (to) stretch.to_us = std::llround((to_s - origin_s) * 1e6);
  return stretch;
}

}  // namespace kdt
