#include <map>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "aircraft/report_file.h"
#include "kdt_support/csv_writer.h"

namespace kdt {
namespace {

using Spell = SeparationSpell;

/// Counts the reports whose velocity is neither given nor can be estimated, first ones apart.
struct BlindReports {
  void add(double time_s, const AircraftReport& report, double timeout_s) {
    const auto last = last_seen_s.try_emplace(report.id, time_s).first;
    const bool is_given = report.groundspeed_kt && report.track_deg;
    count += time_s - std::exchange(last->second, time_s) > timeout_s && !is_given;
  }

  std::map<std::string, double> last_seen_s;
  std::int64_t count = 0;
};

std::vector<Spell> find_spells(ReportFile& file, const SeparationOptions& options,
                               BlindReports& blind) {
  SeparationMonitor monitor(options);
  std::vector<Spell> spells;
  std::map<std::pair<std::string, std::string>, std::size_t> latest;
  const auto urgency = [](const SeparationWarning& w) {
    return std::pair(w.lead_s, w.distance_nm);
  };
  double time_s = 0;
  for (std::vector<AircraftReport> reports; file.next(time_s, reports);) {
    for (const AircraftReport& report : reports) blind.add(time_s, report, options.timeout_s);
    for (const SeparationWarning& warning : monitor.push(time_s, reports)) {
      const auto [entry, is_new] = latest.try_emplace({warning.first.id, warning.second.id});
      if (is_new || time_s - spells[entry->second].end_s > options.timeout_s) {
        entry->second = spells.size();
        spells.push_back({time_s, time_s, time_s, warning});
      }
      Spell& spell = spells[entry->second];
      spell.end_s = time_s;
      if (urgency(warning) < urgency(spell.worst)) spell = {spell.start_s, time_s, time_s, warning};
    }
  }
  return spells;
}

}  // namespace

void write_spells_csv(const std::vector<Spell>& spells, std::ostream& stream) {
  CsvWriter csv(stream, {"id1", "id2", "start", "end", "time", "lead", "distance_nm", "vertical_ft",
                         "latitude", "longitude", "altitude_ft", "callsign1", "callsign2"});
  for (const auto& [start_s, end_s, worst_s, worst] : spells) {
    csv.text(worst.first.id).text(worst.second.id);
    csv.number(start_s, 3).number(end_s, 3).number(worst_s, 3).number(worst.lead_s, 1);
    csv.number(worst.distance_nm, 2).number(worst.vertical_ft, 0);
    csv.number(worst.first.latitude, 5).number(worst.first.longitude, 5);
    csv.number(worst.first.altitude_ft, 0);
    csv.text(worst.first.callsign).text(worst.second.callsign).end_row();
  }
}

SeparationStudy study_separation(const std::string& path, const SeparationOptions& options,
                                 const WarningHandler& warn) {
  return study_separation(std::span(&path, 1), options, warn);
}

SeparationStudy study_separation(std::span<const std::string> paths,
                                 const SeparationOptions& options, const WarningHandler& warn) {
  ReportFile file(paths, warn);
  BlindReports blind;
  std::vector<Spell> spells = find_spells(file, options, blind);
  if (blind.count > 0 && warn) {
    warn(fmt::format(
        "{}: nothing is predicted from reports without a speed that follow a gap of over {} s: {}",
        fmt::join(paths, ", "), options.timeout_s, blind.count));
  }
  return {file.aircraft_count(), std::move(spells)};
}

}  // namespace kdt
