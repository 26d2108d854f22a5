#include "corridor/terrain.h"

namespace kdt::corridor {
namespace {

/// Even a walker without a radius keeps this far from solids, and so never slips through a corner.
constexpr double least_radius_m = 1e-4;
/// Lengths below this are the rounding of a national grid's coordinates.
constexpr double rounding_m = 1e-6;
/// The price of a way is looked up this far to either side of it.
constexpr double beside_m = 1e-5;

std::vector<Outline> outlines_of(const SiteMap& map, bool solids) {
  std::vector<Outline> outlines;
  for (const MapShape& shape : map.shapes)
    if (shape.height_m.has_value() == solids) outlines.push_back(shape.outline);
  return outlines;
}

double squared_distance(Point point, Point from, Point to) {
  const Point step = to - from;
  const double along = dot(point - from, step);
  const Point miss =
      point - (along <= 0 ? from : mix(from, to, std::min(along / dot(step, step), 1.0)));
  return dot(miss, miss);
}

}  // namespace

Terrain::Terrain(const SiteMap& map, double radius_m)
    : solids_(outlines_of(map, true)),
      areas_(outlines_of(map, false)),
      radius_m_(std::max(radius_m, least_radius_m)),
      solid_grid_(solids_, radius_m_),
      area_grid_(areas_, beside_m) {}

bool Terrain::comes_near_solid(Point from, Point to) const {
  const double limit = std::pow(radius_m_ - rounding_m, 2);
  const Point step = to - from;
  const double reach = radius_m_ * length_of(step);
  return solid_grid_.any_side_near(from, to, [&](const OutlineGrid::Side& side) {
    const double first = cross(step, side.from - from);
    const double last = cross(step, side.to - from);
    if (std::min(first, last) > reach || std::max(first, last) < -reach) return false;
    const Point along = side.to - side.from;
    if (first * last < 0 && cross(along, from - side.from) * cross(along, to - side.from) < 0)
      return true;
    return std::min({squared_distance(from, side.from, side.to),
                     squared_distance(to, side.from, side.to),
                     squared_distance(side.from, from, to), squared_distance(side.to, from, to)}) <
           limit;
  });
}

bool Terrain::is_free(Point place) const {
  return !comes_near_solid(place, place) && solid_grid_.outline_at(place) == OutlineGrid::none;
}

double Terrain::cost(Point from, Point to, const Prices& prices) const {
  const double length_m = length_of(to - from);
  if (length_m < rounding_m) return 0;
  if (comes_near_solid(from, to)) return HUGE_VAL;
  area_grid_.find_crossings(from, to, crossings_);
  const Point beside = left_of(to - from) * (beside_m / length_m);
  double sum = 0;
  for (std::size_t i = 1; i < crossings_.size(); ++i) {
    const double piece_m = (crossings_[i] - crossings_[i - 1]) * length_m;
    if (piece_m < rounding_m) continue;
    const Point middle = mix(from, to, (crossings_[i - 1] + crossings_[i]) / 2);
    sum += piece_m * std::min(prices[area_grid_.outline_at(middle + beside) + 1],
                              prices[area_grid_.outline_at(middle - beside) + 1]);
  }
  return sum;
}

}  // namespace kdt::corridor
