#include <algorithm>

#include "study/conventions.h"
#include "study/quarter.h"
#include "study/summary_parts.h"

namespace kdt::study {
namespace {

constexpr double queue_percentile = 0.95;

struct Tally {
  void add_wait(double wait_s) {
    ++row.visits;
    waited_s += wait_s;
    row.longest_wait_s = std::max(row.longest_wait_s.value_or(0), wait_s);
    row.mean_wait_s = waited_s / static_cast<double>(row.visits);
  }

  void add_second(const QueueStep& step, bool in_pixels) {
    ++row.recorded_s;
    row.at_edge_s += step.at_edge;
    row.fills_zone_s += step.fills_zone;
    if (!in_pixels) queues_dm.push_back(step.queue_dm);
  }

  ZoneQuarter row;
  double waited_s = 0;
  std::vector<std::uint16_t> queues_dm;
};

using Tallies = std::map<Quarter, Tally>;

void add_zone(const StudyRecording& recording, std::size_t zone, Tallies& tallies) {
  const auto tally_at = [&](double time_s) -> Tally& {
    return tallies[{recording, quarter_hour_at(recording.start, time_s - recording.origin_s)}];
  };
  for (const ZoneVisit& visit : recording.visits)
    if (visit.zone == zone) tally_at(visit.enter_s).add_wait(visit.stopped_s);
  const std::vector<QueueStep>& steps = recording.zones[zone].queue;
  for (std::size_t i = 1; i < steps.size(); ++i) {
    const QueueStep& step = steps[i - 1];
    for (std::uint32_t second = step.second; step.is_recorded && second < steps[i].second; ++second)
      tally_at(recording.queue_start_s + second).add_second(step, recording.in_pixels);
  }
}

}  // namespace

std::vector<ZoneQuarter> measure_zones(const Recordings& recordings, bool several_sites) {
  // In the order of the scenes. They are tallied one at a time, which saves memory.
  std::vector<std::string> names;
  for (const StudyRecording& recording : recordings) {
    for (std::size_t zone = 0; zone < recording.zones.size(); ++zone) {
      const std::string name = zone_label(recording, zone, several_sites);
      if (std::ranges::count(names, name) == 0) names.push_back(name);
    }
  }
  const bool with_offsets = has_several_offsets(recordings);
  std::vector<ZoneQuarter> rows;
  for (const std::string& name : names) {
    Tallies tallies;
    for (const StudyRecording& recording : recordings) {
      for (std::size_t zone = 0; zone < recording.zones.size(); ++zone)
        if (zone_label(recording, zone, several_sites) == name) add_zone(recording, zone, tallies);
    }
    for (auto& [quarter, tally] : tallies) {
      ZoneQuarter& row = rows.emplace_back(std::move(tally.row));
      row.quarter_hour = quarter.name(with_offsets);
      row.zone = name;
      if (tally.queues_dm.empty()) continue;
      std::ranges::sort(tally.queues_dm);
      row.p95_queue_m = percentile(tally.queues_dm, queue_percentile) / decimetres_a_metre;
      row.longest_queue_m = tally.queues_dm.back() / decimetres_a_metre;
    }
  }
  return rows;
}

}  // namespace kdt::study
