#pragma once

#include <cmath>
#include <set>

#include <fmt/core.h>

#include "study/conventions.h"

namespace kdt::study {

/// A quarter of an hour on a recording's clock. They sort in the order in which they happened.
struct Quarter {
  Quarter(const StudyRecording& recording, std::int64_t number)
      : has_no_clock(!recording.start),
        has_date(recording.start && recording.start->has_date),
        offset_min(recording.start ? recording.start->utc_offset_min : std::nullopt) {
    utc_s = static_cast<double>(number) * quarter_hour_s - 60.0 * offset_min.value_or(0);
  }
  auto operator<=>(const Quarter&) const = default;

  double local_s() const { return utc_s + 60.0 * offset_min.value_or(0); }
  std::int64_t number() const { return std::llround(local_s() / quarter_hour_s); }
  std::string name(bool with_offset) const {
    if (has_no_clock) return fmt::format("+{}:{:02}", number() / 4, number() % 4 * 15);
    const ClockTime clock{local_s(), has_date, offset_min};
    std::string text = clock.text();
    text.resize(text.size() - std::string_view(":00").size());
    return with_offset && offset_min ? text + " " + clock.zone_text() : text;
  }

  bool has_no_clock;
  bool has_date;
  double utc_s = 0;
  std::optional<int> offset_min;
};

/// When summer time ends, only the offset from UTC tells two quarters apart.
inline bool has_several_offsets(const std::vector<StudyRecording>& recordings) {
  std::set<int> offsets;
  for (const StudyRecording& recording : recordings) {
    if (recording.start && recording.start->utc_offset_min)
      offsets.insert(*recording.start->utc_offset_min);
  }
  return offsets.size() > 1;
}

}  // namespace kdt::study
