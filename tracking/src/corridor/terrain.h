#pragma once

#include "corridor/outline_grid.h"
#include "kdt/site_map.h"

namespace kdt::corridor {

/// What a metre costs one group: first outside all areas, and then in each.
using Prices = std::vector<double>;

/// Where a walker of some radius can go on a map, and at what cost.
class Terrain {
 public:
  /// The map has been checked.
  Terrain(const SiteMap& map, double radius_m);

  const std::vector<Outline>& solids() const { return solids_; }
  const std::vector<Outline>& areas() const { return areas_; }
  double radius_m() const { return radius_m_; }

  bool is_free(Point place) const;
  /// Of going straight from a place that is free. It is infinite if the way is not. A border has
  /// the price of its cheaper side.
  double cost(Point from, Point to, const Prices& prices) const;

 private:
  bool comes_near_solid(Point from, Point to) const;

  std::vector<Outline> solids_;
  std::vector<Outline> areas_;
  double radius_m_;
  OutlineGrid solid_grid_;
  OutlineGrid area_grid_;
  mutable std::vector<double> crossings_;
};

}  // namespace kdt::corridor
