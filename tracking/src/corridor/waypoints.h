#pragma once

#include "corridor/terrain.h"
#include "kinetic/delaunay.h"

namespace kdt::corridor {

/// The places where a cheapest route may bend: along the areas' borders, and along the solids at a
/// walker's radius. Their Delaunay triangulation links them, whether the way is free or not.
class Waypoints {
 public:
  explicit Waypoints(const Terrain& terrain);

  int size() const { return static_cast<int>(directions_.size()); }
  Point place(int waypoint) const { return mesh_.point(waypoint); }
  /// The unit vector along the outline that it is on.
  Point direction(int waypoint) const { return directions_[waypoint]; }
  double spacing_m() const { return spacing_m_; }
  std::span<const int> neighbours(int waypoint) const {
    return std::span(links_).subspan(starts_[waypoint], starts_[waypoint + 1] - starts_[waypoint]);
  }
  /// Those around any place, ascending.
  std::vector<int> around(Point place) const;

 private:
  void link(std::vector<std::pair<int, int>> pairs);

  double spacing_m_ = 0;
  Delaunay<Point> mesh_;
  std::vector<Point> directions_;
  std::vector<std::size_t> starts_;
  std::vector<int> links_;
};

}  // namespace kdt::corridor
