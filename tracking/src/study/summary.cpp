#include <algorithm>
#include <cmath>
#include <set>

#include <boost/math/special_functions/beta.hpp>
#include <fmt/core.h>

#include "conflicts/encounters.h"
#include "kdt/study.h"
#include "study/conventions.h"
#include "study/summary_parts.h"

namespace kdt {
namespace {

using study::is_counted;
using study::Recordings;

constexpr double histogram_step_s = 0.25;
constexpr int histogram_bins_at_most = 40;

template <class Count>
std::vector<Count> named(const std::map<std::string, Count>& counts) {
  std::vector<Count> list;
  for (const auto& [name, count] : counts) list.emplace_back(count).name = name;
  return list;
}

/// Of the values below each recording's own threshold.
Histogram histogram(const Recordings& recordings, std::optional<double> EventRecord::* measure,
                    double StudyRecording::* limit) {
  std::vector<std::int64_t> counts(1);
  const auto bin_of = [](double seconds) {
    return static_cast<std::size_t>(
        std::clamp(seconds / histogram_step_s, 0.0, histogram_bins_at_most - 1.0));
  };
  for (const StudyRecording& recording : recordings) {
    const double limit_s = recording.*limit;
    counts.resize(std::max(counts.size(), bin_of(limit_s - 1e-9) + 1));
    for (const StudyEvent& event : recording.events) {
      const double value_s = (event.record.*measure).value_or(HUGE_VAL);
      if (is_counted(event) && value_s <= limit_s)
        ++counts[bin_of(std::min(value_s, limit_s - 1e-9))];
    }
  }
  return {histogram_step_s, counts};
}

std::vector<StudyCount> by_type(const Recordings& recordings, std::int64_t road_users) {
  std::vector<StudyCount> list;
  for (const ConflictType type : conflict_types) {
    StudyCount& count = list.emplace_back(StudyCount{std::string(name_of(type)), road_users});
    for (const StudyRecording& recording : recordings) {
      for (const StudyEvent& event : recording.events)
        count.conflicts += is_counted(event) && event.record.type == type;
    }
  }
  return list;
}

std::vector<StudyCount> by_class(const Recordings& recordings) {
  std::map<std::string, StudyCount> counts;
  for (const StudyRecording& recording : recordings) {
    for (const auto& [name, users] : recording.users_by_class) counts[name].road_users += users;
    for (const StudyEvent& event : recording.events) {
      if (!is_counted(event)) continue;
      for (const std::string& name : std::set{event.record.class1, event.record.class2})
        ++counts[study::class_label(name)].conflicts;
    }
  }
  return named(counts);
}

std::vector<StudyCount> by_site(const Recordings& recordings) {
  std::map<std::string, StudyCount> counts;
  for (const StudyRecording& recording : recordings) {
    counts[recording.site].road_users += recording.road_users;
    counts[recording.site].conflicts += std::ranges::count_if(recording.events, is_counted);
  }
  return named(counts);
}

std::vector<LineCount> by_line(const Recordings& recordings, bool several_sites) {
  std::map<std::string, LineCount> counts;
  for (const StudyRecording& recording : recordings) {
    const std::string prefix = several_sites ? recording.site + ": " : "";
    for (const LineCrossings& line : recording.lines) {
      LineCount& count = counts[prefix + line.name];
      count.rightwards += line.rightwards;
      count.leftwards += line.leftwards;
      count.road_users += line.rightwards + line.leftwards;
    }
    for (const StudyEvent& event : recording.events) {
      if (!is_counted(event)) continue;
      std::set names(event.lines1.begin(), event.lines1.end());
      names.insert(event.lines2.begin(), event.lines2.end());
      for (const std::string& name : names) ++counts[prefix + name].conflicts;
    }
  }
  return named(counts);
}

std::vector<QuarterHourCount> by_quarter_hour(const Recordings& recordings, bool clocked) {
  const bool dated = std::ranges::all_of(recordings, [](const StudyRecording& recording) {
    return !recording.start || recording.start->has_date;
  });
  constexpr std::int64_t bins_a_day = 96;
  const auto fold = [&](std::int64_t bin) { return clocked && !dated ? bin % bins_a_day : bin; };
  // By the time in UTC and then the bin: when summer time ends, a clock shows one hour twice.
  std::map<std::pair<double, std::int64_t>, StudyCount> counts;
  std::set<int> offsets_min;
  for (const StudyRecording& recording : recordings) {
    if (clocked && !recording.start) continue;
    const ClockTime start = dated ? recording.start.value_or(ClockTime()) : ClockTime();
    if (start.utc_offset_min) offsets_min.insert(*start.utc_offset_min);
    const auto count_of = [&](std::int64_t bin) -> StudyCount& {
      const double utc_s = static_cast<double>(fold(bin)) * study::quarter_hour_s -
                           60.0 * start.utc_offset_min.value_or(0);
      StudyCount& count = counts[{utc_s, fold(bin)}];
      count.name = start.zone_text();
      return count;
    };
    for (const auto& [bin, users] : recording.users_by_quarter_hour)
      count_of(bin).road_users += users;
    for (const StudyEvent& event : recording.events)
      count_of(event.quarter_hour).conflicts += is_counted(event);
  }
  std::vector<QuarterHourCount> list;
  for (auto& [key, count] : counts) {
    const std::int64_t bin = key.second;
    std::string clock = ClockTime{static_cast<double>(bin) * study::quarter_hour_s, dated}.text();
    clock.resize(clock.size() - std::string_view(":00").size());
    if (offsets_min.size() > 1 && !count.name.empty()) clock += " " + count.name;
    count.name = clocked ? clock : fmt::format("+{}:{:02}", bin / 4, bin % 4 * 15);
    list.push_back({count, bin});
  }
  return list;
}

}  // namespace

std::optional<double> StudyCount::per_thousand() const {
  if (road_users <= 0) return std::nullopt;
  return 1000.0 * static_cast<double>(conflicts) / static_cast<double>(road_users);
}

StudySummary summarise(const Recordings& recordings) {
  StudySummary summary{.recordings = recordings.size()};
  std::set<std::string> thresholds;
  for (const StudyRecording& recording : recordings) {
    summary.total.road_users += recording.road_users;
    for (const StudyEvent& event : recording.events) {
      summary.total.conflicts += is_counted(event);
      summary.impacts += is_counted(event) && event.record.impact;
      summary.confirmed += event.verdict == Verdict::confirmed;
      summary.rejected += event.verdict == Verdict::rejected;
    }
    for (const StudyIncident& incident : recording.incidents)
      if (incident.verdict != Verdict::rejected) ++summary.incidents[incident.type];
    summary.duration_s += recording.duration_s;
    summary.scale_error = std::max(summary.scale_error, recording.scale_error);
    summary.recordings_with_clock += recording.start.has_value();
    thresholds.insert(fmt::format("TTC under {} s or PET under {} s", recording.ttc_limit_s,
                                  recording.pet_limit_s));
  }
  summary.thresholds.assign(thresholds.begin(), thresholds.end());
  summary.by_type = by_type(recordings, summary.total.road_users);
  summary.by_class = by_class(recordings);
  summary.by_site = by_site(recordings);
  summary.by_line = by_line(recordings, summary.by_site.size() > 1);
  summary.by_quarter_hour = by_quarter_hour(recordings, summary.recordings_with_clock > 0);
  summary.ttc = histogram(recordings, &EventRecord::ttc_s, &StudyRecording::ttc_limit_s);
  summary.pet = histogram(recordings, &EventRecord::pet_s, &StudyRecording::pet_limit_s);
  summary.movements = study::count_movements(recordings, summary.by_site.size() > 1);
  summary.peak_hours = study::find_peak_hours(recordings);
  summary.speeds = study::measure_speeds(recordings, summary.by_site.size() > 1);
  summary.zones = study::measure_zones(recordings, summary.by_site.size() > 1);
  summary.poor_areas = study::find_poor_areas(recordings);
  return summary;
}

// Of two Poisson counts with a given sum, each is binomial. Clopper and Pearson's interval for that
// share holds for the small counts of most studies, and for a count of zero.
StudyChange change_between(const StudySummary& before, const StudySummary& after) {
  StudyChange change{before.thresholds == after.thresholds};
  const auto count_before = static_cast<double>(before.total.conflicts);
  const auto count_after = static_cast<double>(after.total.conflicts);
  if (!before.total.per_thousand() || !after.total.per_thousand() ||
      count_before + count_after == 0)
    return change;
  const double exposure =
      static_cast<double>(before.total.road_users) / static_cast<double>(after.total.road_users);
  const auto ratio_of = [&](double share) { return exposure * share / (1 - share); };
  constexpr double tail = 0.025;
  change.ratio_low =
      count_after > 0 ? ratio_of(boost::math::ibeta_inv(count_after, count_before + 1, tail)) : 0;
  if (count_before == 0) return change;
  change.ratio = exposure * count_after / count_before;
  change.ratio_high = ratio_of(boost::math::ibeta_inv(count_after + 1, count_before, 1 - tail));
  return change;
}

}  // namespace kdt
