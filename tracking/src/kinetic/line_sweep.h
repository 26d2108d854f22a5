#pragma once

#include <span>
#include <utility>
#include <vector>

#include "kinetic/sweep.h"

namespace kdt {

/// Whether the points are on one line and will stay so, up to the rounding of their numbers. Those
/// of a slanted line are hardly ever exact, and their triangles would be nothing but noise.
bool keep_to_a_line(std::span<const int> vertices, const Swarm& swarm);

/// Carries points that keep to a line through time. Every kind of graph is then a chain, in which
/// neighbours change places as they pass through each other.
class LineSweep {
 public:
  LineSweep(EventCounts& counts, Sweep::Listener listener)
      : counts_(counts), listener_(std::move(listener)) {}

  /// Puts the vertices in order along their line.
  void start(std::span<const int> vertices, const Swarm& swarm);
  /// As Sweep::run(), once after each start().
  double run(double horizon);
  std::vector<std::pair<int, int>> edges() const;

 private:
  struct Link {
    int vertex;
    Motion motion;
  };

  void watch_gap(int gap);
  void pass(int gap);

  EventCounts& counts_;
  Sweep::Listener listener_;
  /// Gap i is between links i and i + 1.
  std::vector<Link> chain_;
  /// The axis along which the chain is sorted.
  Point direction_;
  /// On a line that turns, the points keep their order.
  bool turns_ = false;
  EventQueue queue_;
  double now_ = 0;
};

}  // namespace kdt
