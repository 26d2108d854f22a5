#include "kdt/regions.h"
#include "kdt/swarm.h"
#include "points/point_table.h"

namespace kdt {
namespace {

points::PointTable read_moving(const std::string& path, bool with_radii,
                               const WarningHandler& warn) {
  points::PointTable table = points::read_point_table(path, with_radii, std::nullopt, warn);
  if (table.why_motion_is_unknown) throw Error(*table.why_motion_is_unknown);
  return table;
}

}  // namespace

std::vector<NamedPoint> read_moving_points(const std::string& path, const WarningHandler& warn) {
  const points::PointTable table = read_moving(path, false, warn);
  std::vector<NamedPoint> named;
  named.reserve(table.discs.size());
  for (const auto& [number, position, velocity, radius] : table.discs)
    named.push_back({table.names[number], position, velocity});
  return named;
}

std::vector<SwarmDisc> read_swarm(const std::string& path, const WarningHandler& warn) {
  const points::PointTable table = read_moving(path, true, warn);
  if (!table.has_velocities) throw Error(path + ": the columns vx and vy are missing");
  std::vector<SwarmDisc> named;
  named.reserve(table.discs.size());
  for (const auto& [number, position, velocity, radius] : table.discs)
    named.push_back({table.names[number], position, velocity, radius});
  return named;
}

}  // namespace kdt
