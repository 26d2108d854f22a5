#include "archive/clock_stretch.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "kdt/archive.h"

namespace kdt {
namespace {

constexpr double day_s = 86'400;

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

}  // namespace

ClockStretch find_stretch(const Recording& recording, ClockTime from, ClockTime to) {
  std::vector<RecordingFile> files = recording.files();
  // A recording of one file has not looked inside it.
  if (!files.front().start) files.front().start = PacketReader(files.front().path).info().clock;
  const ClockTime start = files.front().start.value_or(ClockTime());
  if (!start.has_date && (from.has_date || to.has_date)) {
    throw UsageError(fmt::format("{}: it has no date, so give times of day; it starts at {}",
                                 recording.name(), start.text()));
  }
  if (!from.has_date) {
    from = on_day_of(from, start);
    // A stretch that merely begins before the recording does is on its first day.
    const ClockTime end = to.has_date ? to : on_day_of(to, from);
    if (from.seconds < end.seconds && in_own_zone(end, files).utc_s() <= start.utc_s())
      from = from.after(day_s);
  }
  if (!to.has_date) {
    to = on_day_of(to, from);
    if (in_own_zone(to, files).utc_s() < in_own_zone(from, files).utc_s()) to = to.after(day_s);
  }
  const double from_s = in_own_zone(from, files).utc_s();
  const double to_s = in_own_zone(to, files).utc_s();
  if (to_s <= from_s) throw UsageError("--to must be later than --from");

  // With a clock for each file, those outside the stretch need not be read.
  std::vector<std::string> paths;
  std::vector<ClockTime> starts;
  for (const RecordingFile& file : files) {
    if (!file.start) break;
    if (file.start->utc_s() <= from_s) {
      paths.clear();
      starts.clear();
    }
    if (!paths.empty() && file.start->utc_s() >= to_s) continue;
    paths.push_back(file.path);
    starts.push_back(*file.start);
  }
  const bool has_clocks =
      std::ranges::all_of(files, [](const RecordingFile& file) { return file.start.has_value(); });
  const double origin_s = has_clocks ? starts.front().utc_s() : start.utc_s();
  return {has_clocks ? find_recording(paths, {.starts = starts}) : recording,
          std::llround((from_s - origin_s) * 1e6), std::llround((to_s - origin_s) * 1e6)};
}

}  // namespace kdt
