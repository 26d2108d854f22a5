#include <algorithm>
#include <cmath>
#include <set>

#include "study/quarter.h"
#include "study/summary_parts.h"

namespace kdt::study {
namespace {

constexpr int quarters_an_hour = 4;
/// With less than this of an hour recorded, its count says little about the peak.
constexpr double least_peak_s = 3 * quarter_hour_s;
/// With more in a quarter, recordings lie on top of each other, as several without a clock or a
/// date do. Files that follow each other may overlap by a few seconds.
constexpr double fullest_quarter_s = quarter_hour_s + 30;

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
  const bool with_offsets = has_several_offsets(recordings);
  std::vector<MovementCount> list;
  list.reserve(counts.size());
  for (const auto& [key, road_users] : counts) {
    const auto& [quarter, from, to, class_name] = key;
    list.push_back({quarter.name(with_offsets), from, to, class_name, road_users});
  }
  return list;
}

std::vector<PeakHour> find_peak_hours(const Recordings& recordings) {
  std::map<std::string, std::map<Quarter, Traffic>> sites;
  for (const StudyRecording& recording : recordings) {
    // The first release's recordings have no journeys, and would pass for empty roads.
    if (!recording.fingerprint.empty()) add_traffic(recording, sites[recording.site]);
  }
  const bool with_offsets = has_several_offsets(recordings);
  std::vector<PeakHour> peaks;
  for (const auto& [site, quarters] : sites) {
    PeakHour peak;
    for (auto first = quarters.begin(); first != quarters.end(); ++first) {
      const Quarter& start = first->first;
      PeakHour hour{site, start.name(with_offsets), start.number()};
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
