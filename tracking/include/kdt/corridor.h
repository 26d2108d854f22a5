#pragma once

/// Where people would walk, and where they would wait for the traffic. See docs/corridor.md.
///
///     const auto walks = kdt::plan_walks(kdt::read_walkers("walkers.csv"),
///                                        {.map = kdt::read_site_map("map.csv")});

#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "kdt/site_map.h"
#include "kdt/track_files.h"

namespace kdt {

struct Walker {
  std::string id;
  std::string group;
  /// When it sets out, in the tracks' time.
  double time_s = 0;
  Point from;
  Point to;
};

/// A metre in the area costs the group 1 / (1 + preference). What is not rated has 0.
struct AreaPreference {
  std::string group;
  /// The id of an area of the map.
  std::string area;
  /// From -1, which bars it, to 1.
  double preference = 0;
};

/// Reads a table of id, group, time, x, y, to_x and to_y. The group and the time may be left out.
std::vector<Walker> read_walkers(const std::string& path);
/// Reads a table of group, area and preference. Throws Error for an area that the map lacks.
std::vector<AreaPreference> read_preferences(const std::string& path, const SiteMap& map);

struct CorridorOptions {
  SiteMap map;
  std::vector<AreaPreference> preferences;
  double speed_mps = 1.4;
  /// How far a walker keeps from solids and road users.
  double radius_m = 0.3;
  /// The traffic to wait for, if any. The caller owns it.
  Source<TrafficInstant>* tracks = nullptr;
  /// Its `warn` is also told of each walker that has no route, or cannot start on time. Its
  /// `should_stop` ends the planning with an Error.
  TrackInput input;
};

struct WalkStep {
  double time_s = 0;
  Point position;
};

struct Walk {
  /// The start, each corner, stop and restart, and the arrival. None if there is no route.
  std::vector<WalkStep> steps;
  double length_m = 0;
  double cost = 0;
  double waited_s = 0;
};

/// A walk for each walker, in their order. They ignore each other. Throws UsageError for an option
/// out of range, and Error for a map, walker or preference that makes no sense.
std::vector<Walk> plan_walks(std::span<const Walker> walkers, const CorridorOptions& options);

/// Each step with the index of its walk.
std::vector<std::pair<std::size_t, WalkStep>> steps_in_time_order(std::span<const Walk> walks);

}  // namespace kdt
