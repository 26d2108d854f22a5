#include <algorithm>
#include <cmath>
#include <numeric>

#include "study/conventions.h"
#include "study/summary_parts.h"

namespace kdt::study {
namespace {

/// The last step of a histogram, from 200 km/h, takes all that is faster.
constexpr double last_step = 40;

void describe(std::vector<double>& speeds_kmh, LineSpeeds& row) {
  std::ranges::sort(speeds_kmh);
  row.road_users = std::ssize(speeds_kmh);
  row.mean_kmh = std::accumulate(speeds_kmh.begin(), speeds_kmh.end(), 0.0) /
                 static_cast<double>(row.road_users);
  row.p50_kmh = percentile(speeds_kmh, 0.5);
  row.p85_kmh = percentile(speeds_kmh, 0.85);
  for (const double speed_kmh : speeds_kmh) {
    const auto step =
        static_cast<std::size_t>(std::clamp(speed_kmh / LineSpeeds::step_kmh, 0.0, last_step));
    row.histogram.resize(step + 1);
    ++row.histogram[step];
  }
}

}  // namespace

std::vector<LineSpeeds> measure_speeds(const Recordings& recordings, bool several_sites) {
  // By line, direction and class, where an empty name stands for all and so comes first.
  std::map<std::array<std::string, 3>, std::vector<double>> groups;
  std::map<std::string, std::optional<double>> scale_errors;
  for (const StudyRecording& recording : recordings) {
    for (const StudyJourney& journey : recording.journeys) {
      for (const StudyCrossing& crossing : journey.crossings) {
        if (!crossing.speed_kmh) continue;
        const std::string line = line_label(recording, crossing.line, several_sites);
        scale_errors[line] = std::max(scale_errors[line], recording.scale_error);
        for (const std::string& direction : {std::string(), direction_name(crossing.rightwards)}) {
          groups[{line, direction, ""}].push_back(*crossing.speed_kmh);
          groups[{line, direction, class_label(journey.class_name)}].push_back(*crossing.speed_kmh);
        }
      }
    }
  }
  const auto or_all = [](const std::string& name) { return name.empty() ? "all" : name; };
  std::vector<LineSpeeds> rows;
  for (auto& [key, speeds_kmh] : groups) {
    describe(speeds_kmh, rows.emplace_back(LineSpeeds{key[0], or_all(key[1]), or_all(key[2])}));
    rows.back().scale_error = scale_errors[key[0]];
  }
  return rows;
}

}  // namespace kdt::study
