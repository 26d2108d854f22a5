#pragma once

/// Changes of speed that keep moving discs apart. See docs/swarm.md.

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "kdt/error.h"
#include "kdt/point.h"

namespace kdt {

/// A disc at time 0. All lengths are in one unit, of any size, and velocities in that unit a
/// second.
struct SwarmDisc {
  std::string id;
  Point position;
  Point velocity;
  double radius = 0;
};

/// Reads a table of id, x, y, vx, vy and radius.
std::vector<SwarmDisc> read_swarm(const std::string& path, const WarningHandler& warn = {});

struct SwarmOptions {
  /// When every disc must be where its velocity would have taken it. It has to be set.
  double until_s = 0;
  /// The least distance between rims.
  double gap = 0;
  /// A disc's top speed, as a multiple of its own; from 1 to 100.
  double faster = 1.5;
  /// Asked often. Once it gives true, the planning ends with an Error.
  std::function<bool()> should_stop{};
};

/// From this time, the disc has this velocity.
struct SwarmStep {
  double time_s = 0;
  /// An index into the discs that were given, here and below.
  std::size_t disc = 0;
  Point position;
  Point velocity;
};

/// While two discs would have been closer than the gap, had they kept their speeds.
struct SwarmCollision {
  std::size_t disc1 = 0;
  std::size_t disc2 = 0;
  double start_s = 0;
  double end_s = 0;
};

struct SwarmPlan {
  /// By time and then by disc: each disc at 0, at each change of its speed, and as it arrives.
  std::vector<SwarmStep> steps;
  /// For each disc, the furthest that it is ever ahead of or behind its unplanned place.
  std::vector<double> strayed;
  /// By their starts.
  std::vector<SwarmCollision> avoided;
};

/// Changes the discs' speeds so that their rims keep the gap, while each stays on its line, never
/// reverses and arrives on time. The sum of `strayed` is small, though not always the least, and is
/// zero if nothing would collide. The same input gives the same plan.
///
/// Throws UsageError for an option out of range, and Error for a repeated id or a number out of
/// range. If it finds no plan, the Error names two discs that it could not keep apart.
SwarmPlan plan_swarm(std::span<const SwarmDisc> discs, const SwarmOptions& options);

}  // namespace kdt
