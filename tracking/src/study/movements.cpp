#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/core.h>

#include "study/conventions.h"
#include "study/summary_parts.h"

namespace kdt::study {
namespace {

constexpr int quarters_an_hour = 4;
/// With less than this of an hour recorded, its count says little about the peak.
constexpr double least_peak_s = 3 * quarter_hour_s;
/// With more in a quarter, recordings lie on top of each other, as several without a clock or a
/// date do. Files that follow each other may overlap by a few seconds.
constexpr double fullest_quarter_s = quarter_hour_s + 30;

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
  std::string name(bool with_zone) const {
    if (has_no_clock) return fmt::format("+{}:{:02}", number() / 4, number() % 4 * 15);
    const ClockTime clock{local_s(), has_date, offset_min};
    std::string text = clock.text();
    text.resize(text.size() - std::string_view(":00").size());
    return with_zone && offset_min ? text + " " + clock.zone_text() : text;
  }

  bool has_no_clock;
  bool has_date;
  double utc_s = 0;
  std::optional<int> offset_min;
};

/// When summer time ends, only the zone tells two quarters apart.
bool has_several_zones(const Recordings& recordings) {
  std::set<int> zones;
  for (const StudyRecording& recording : recordings) {
    if (recording.start && recording.start->utc_offset_min)
      zones.insert(*recording.start->utc_offset_min);
  }
  return zones.size() > 1;
}

struct Traffic {
  std::int64_t road_users = 0;
  double recorded_s = 0;
};

void add_traffic(const StudyRecording& recording, std::map<Quarter, Traffic>& quarters) {
  for (const StudyJourney& journey : recording.journeys)
    ++quarters[{recording, journey.quarter_hour}].road_users;
  double length_s = recording.duration_s;
  for (const auto& [from_s, to_s] : recording.gaps) length_s += to_s - from_s;
  const double start_s = recording.start ? recording.start->seconds : 0;
  // An hour without anybody is no peak, so only the quarters near road users are looked at.
  std::set<std::int64_t> numbers;
  for (const auto& [number, users] : recording.users_by_quarter_hour) {
    for (int step = 1 - quarters_an_hour; step < quarters_an_hour; ++step)
      numbers.insert(std::clamp<std::int64_t>(number, -1e15, 1e15) + step);
  }
  for (const std::int64_t number : numbers) {
    const double begin_s = static_cast<double>(number) * quarter_hour_s - start_s;
    const auto overlap_s = [&](double from_s, double to_s) {
      return std::max(0.0, std::min(to_s, begin_s + quarter_hour_s) - std::max(from_s, begin_s));
    };
    double recorded_s = overlap_s(0, length_s);
    for (const auto& [from_s, to_s] : recording.gaps) recorded_s -= overlap_s(from_s, to_s);
    if (recorded_s > 0) quarters[{recording, number}].recorded_s += recorded_s;
  }
}

}  // namespace

std::vector<MovementCount> count_movements(const Recordings& recordings, bool several_sites) {
  std::map<std::tuple<Quarter, std::string, std::string, std::string>, std::int64_t> counts;
  for (const StudyRecording& recording : recordings) {
    const auto label = [&](const StudyCrossing& crossing) {
      return line_label(recording, crossing.line, several_sites);
    };
    for (const StudyJourney& journey : recording.journeys) {
      const std::vector<StudyCrossing>& crossings = journey.crossings;
      ++counts[{Quarter(recording, journey.quarter_hour), label(crossings.at(0)),
                crossings.size() > 1 ? label(crossings.back()) : "", journey.class_name}];
    }
  }
  const bool with_zones = has_several_zones(recordings);
  std::vector<MovementCount> list;
  list.reserve(counts.size());
  for (const auto& [key, road_users] : counts) {
    const auto& [quarter, from, to, class_name] = key;
    list.push_back({quarter.name(with_zones), from, to, class_name, road_users});
  }
  return list;
}

std::vector<PeakHour> find_peak_hours(const Recordings& recordings) {
  std::map<std::string, std::map<Quarter, Traffic>> sites;
  for (const StudyRecording& recording : recordings) {
    // The first release's recordings have no journeys, and would pass for empty roads.
    if (!recording.fingerprint.empty()) add_traffic(recording, sites[recording.site]);
  }
  const bool with_zones = has_several_zones(recordings);
  std::vector<PeakHour> peaks;
  for (const auto& [site, quarters] : sites) {
    PeakHour peak;
    for (auto first = quarters.begin(); first != quarters.end(); ++first) {
      const Quarter& start = first->first;
      PeakHour hour{site, start.name(with_zones), start.number()};
      bool overlaps = false;
      for (auto next = first; next != quarters.end(); ++next) {
        const auto& [quarter, traffic] = *next;
        const double later_s = quarter.utc_s - start.utc_s;
        if (later_s < 0 || later_s >= quarters_an_hour * quarter_hour_s) break;
        hour.road_users += traffic.road_users;
        hour.recorded_s += traffic.recorded_s;
        overlaps = overlaps || traffic.recorded_s > fullest_quarter_s;
      }
      if (!overlaps && hour.recorded_s > least_peak_s && hour.road_users > peak.road_users)
        peak = hour;
    }
    if (peak.road_users > 0) peaks.push_back(peak);
  }
  return peaks;
}

}  // namespace kdt::study
