#pragma once

#include <algorithm>
#include <cstdlib>
#include <map>
#include <set>
#include <stdexcept>
#include <string>
#include <vector>

#include "kdt/kinetic.h"
#include "kinetic/predicates.h"
#include "oracles/cgal.h"
#include "oracles/scenes.h"

namespace kdt::testing {

using Edges = cgal::Edges;
using PointsById = std::map<int, Point>;

/// Multiplies the length of the property tests; set KDT_TEST_EFFORT for a long run.
inline int effort() {
  const char* text = std::getenv("KDT_TEST_EFFORT");  // NOLINT(concurrency-mt-unsafe)
  return text == nullptr ? 1 : std::stoi(text);
}

template <typename Range>
Edges as_pairs(const Range& edges) {
  Edges pairs;
  for (const GraphEdge& edge : edges) pairs.emplace_back(edge.id1, edge.id2);
  return pairs;
}

/// Follows a history, and throws at a change that changes nothing.
class Replay {
 public:
  void apply(const EdgeChange& change) {
    if (change.added ? !edges_.insert(change.edge).second : edges_.erase(change.edge) == 0)
      throw std::logic_error("a change at " + std::to_string(change.time) + " changes nothing");
  }
  Edges edges() const { return as_pairs(edges_); }

 private:
  std::set<GraphEdge> edges_;
};

/// Keeps the lowest id of coincident points.
inline PointsById distinct(PointsById points) {
  std::set<Point> seen;
  std::erase_if(points, [&](const auto& entry) { return !seen.insert(entry.second).second; });
  return points;
}

inline Edges cgal_edges(const PointsById& points) {
  std::vector<int> ids;
  std::vector<Point> positions;
  for (const auto& [id, point] : distinct(points)) {
    ids.push_back(id);
    positions.push_back(point);
  }
  Edges edges = cgal::delaunay_edges(positions);
  for (auto& [a, b] : edges) std::tie(a, b) = std::pair(ids[a], ids[b]);
  return edges;
}

/// The pairs that no third point blocks, by brute force.
template <typename Blocks>
Edges unblocked_pairs(const PointsById& all_points, Blocks blocks) {
  const PointsById points = distinct(all_points);
  Edges edges;
  for (const auto& a : points) {
    for (const auto& b : points) {
      const auto is_blocker = [&](const auto& c) {
        return c.first != a.first && c.first != b.first && blocks(a.second, b.second, c.second);
      };
      if (a.first < b.first && std::ranges::none_of(points, is_blocker))
        edges.emplace_back(a.first, b.first);
    }
  }
  return edges;
}

inline bool is_on_segment(Point a, Point b, Point c) {
  return orientation(a, b, c) == 0 && (a < c) == (c < b);
}

inline Edges hull_edges(const PointsById& points) {
  const auto open_to = [&](int side) {
    return unblocked_pairs(points, [side](Point a, Point b, Point c) {
      return orientation(a, b, c) == side || is_on_segment(a, b, c);
    });
  };
  Edges edges;
  std::ranges::set_union(open_to(1), open_to(-1), std::back_inserter(edges));
  return edges;
}

}  // namespace kdt::testing
