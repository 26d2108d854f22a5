#pragma once

#include <map>
#include <set>

#include "kdt/hull.h"
#include "kdt/traffic.h"

namespace kdt::traffic {

/// Vehicles that follow each other closely.
struct Group {
  /// In ascending order.
  std::vector<int> ids;
  /// Otherwise it is a platoon.
  bool is_queue = false;
  /// The convex hull of their footprints and a margin, on the ground.
  std::vector<Point> outline;
};

/// Finds the groups of each frame. Positions are only sampled, so each outline is kept as a hull in
/// the black-box model.
class GroupFinder {
 public:
  std::vector<Group> groups_of(const TrafficFrame& item);

 private:
  struct Outline {
    SampledHull hull;
    std::set<int> ids;
  };

  /// By each group's lowest id.
  std::map<int, Outline> outlines_;
  const Camera* camera_ = nullptr;
};

}  // namespace kdt::traffic
