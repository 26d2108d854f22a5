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
};

/// Claims the outputs.
std::unique_ptr<TrafficTables> open_tables(Context& context, const TableNames& names,
                                           const Scene& scene, const ConflictOptions& study,
                                           bool live);

std::string summary_of(const TrafficTotals& totals, const Scene& scene);

}  // namespace kdt::cli
