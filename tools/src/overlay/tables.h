#pragma once

#include "cli/context.h"
#include "kdt/traffic_tables.h"

namespace kdt::cli {

/// The files to write. An empty name is not written.
struct TableNames {
  std::string tracks;
  std::string mot;
  std::string edges;
  std::string conflicts;
  std::string pairs;
  std::string incidents;
};

/// Claims the outputs. `start` is the clock at time 0.
std::unique_ptr<TrafficTables> open_tables(Context& context, const TableNames& names,
                                           const Scene& scene, const ConflictOptions& study,
                                           bool live, std::optional<ClockTime> start);

/// Throws if incidents are asked for where there can be none.
void require_zones(const Scene& scene);
/// A line, or nothing for a scene without zones.
std::string incident_summary(const std::map<IncidentType, std::int64_t>& counts,
                             const Scene& scene);
std::string summary_of(const TrafficTotals& totals, const Scene& scene);

}  // namespace kdt::cli
