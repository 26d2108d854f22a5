#include "overlay/tables.h"

#include <fmt/core.h>

namespace kdt::cli {
namespace {

std::string counted(std::int64_t count, const char* noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string line_about(const Conflict& conflict) {
  std::string line = fmt::format("  {:7.1f} s  #{} and #{}, {}", conflict.time_s, conflict.first.id,
                                 conflict.second.id, name_of(conflict.type));
  if (conflict.impact) line += ", IMPACT";
  if (conflict.ttc_s) line += fmt::format(", TTC {:.2f} s", *conflict.ttc_s);
  if (conflict.pet_s) line += fmt::format(", PET {:.2f} s", *conflict.pet_s);
  return line + fmt::format(", confidence {:.2f}\n", conflict.confidence);
}

}  // namespace

std::unique_ptr<TrafficTables> open_tables(Context& context, const TableNames& names,
                                           const Scene& scene, const ConflictOptions& study,
                                           bool live, std::optional<ClockTime> start) {
  if (!names.incidents.empty()) require_zones(scene);
  const auto open = [&](const std::string& name) {
    return TableOutput{name, name.empty() ? nullptr : &context.output(name, live).stream()};
  };
  return std::make_unique<TrafficTables>(
      scene, TrafficTablesOptions{open(names.tracks), open(names.mot), open(names.edges),
                                  open(names.conflicts), open(names.pairs), study, live,
                                  Context::warn, open(names.incidents), start});
}

void require_zones(const Scene& scene) {
  if (scene.zones.empty())
    throw UsageError("--incidents needs a --scene with zones; draw them with kdt calibrate");
}

std::string incident_summary(const std::map<IncidentType, std::int64_t>& counts,
                             const Scene& scene) {
  if (scene.zones.empty()) return "";
  std::string text;
  for (const auto& [type, count] : counts)
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ", count, name_of(type));
  return fmt::format("Incidents in {}: {}\n", counted(std::ssize(scene.zones), "zone"),
                     text.empty() ? "none" : text);
}

std::string summary_of(const TrafficTotals& totals, const Scene& scene) {
  std::string text =
      fmt::format("{} ({:.1f} s), {}, {}", counted(totals.frames, "frame"), totals.duration_s,
                  counted(totals.road_users, "road user"), counted(totals.conflicts, "conflict"));
  if (totals.conflicts > 0) {
    text += fmt::format(" ({} by TTC, {} by PET alone){}", totals.conflicts_by_ttc,
                        totals.conflicts - totals.conflicts_by_ttc,
                        totals.conflicts > std::ssize(totals.worst) ? "; the worst:" : ":");
  }
  text += '\n';
  for (const Conflict& conflict : totals.worst) text += line_about(conflict);
  text += incident_summary(totals.incidents, scene);
  if (scene.calibration && scene.calibration->scale_error) {
    text += fmt::format("The scale is estimated: lengths and speeds may be off by {:.0f}%.\n",
                        100 * *scene.calibration->scale_error);
  }
  if (!scene.calibration) {
    text += "Not calibrated: positions are in pixels and conflicts are rough. See kdt calibrate.\n";
  }
  return text;
}

}  // namespace kdt::cli
