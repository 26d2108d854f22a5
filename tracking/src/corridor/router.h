#pragma once

#include "corridor/waypoints.h"

namespace kdt::corridor {

struct Route {
  /// From the start to the target. None if there is no way.
  std::vector<Point> corners;
  double cost = 0;
};

/// Finds cheap routes by A* over the waypoints. A step may also come straight from the corner
/// before, as in Theta*, so routes are not held to the triangulation's directions.
class Router {
 public:
  explicit Router(const Terrain& terrain);

  /// Both places are free.
  Route route(Point from, Point to, const Prices& prices);

 private:
  static constexpr int none = -1;
  struct Node {
    double cost = HUGE_VAL;
    int parent = none;
    /// The last corner from which the straight way here was priced.
    int tried = none;
    bool is_settled = false;
  };

  // The start and the target are numbered after the waypoints.
  int start() const { return waypoints_.size(); }
  int target() const { return waypoints_.size() + 1; }
  Point place(int node) const;
  bool improve(int node, int corner);
  void search();
  std::vector<int> straightened() const;
  void slide(std::span<const int> nodes, std::vector<Point>& corners) const;
  double cost(Point from, Point to) const { return terrain_.cost(from, to, *prices_); }

  const Terrain& terrain_;
  Waypoints waypoints_;
  std::vector<Node> nodes_;
  /// Those that the last search changed.
  std::vector<int> touched_;
  Point from_;
  Point to_;
  const Prices* prices_ = nullptr;
  double least_price_ = 0;
};

}  // namespace kdt::corridor
