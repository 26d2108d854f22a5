#include "corridor/waypoints.h"

#include <map>
#include <numeric>

#include "kinetic/support.h"

namespace kdt::corridor {
namespace {

/// A route that crosses a border a quarter of a metre out is still among the cheapest ways round.
constexpr double closest_spacing_m = 0.5;
/// On a map with more outline than this, they are further apart.
constexpr double most_waypoints = 1e6;
/// A corner is rounded by tangents this far apart, which stand off by under 1% of the radius.
constexpr double widest_turn_rad = std::numbers::pi / 12;
/// Waypoints are this much further from solids than they need be, against rounding.
constexpr double spare_m = 1e-5;
/// Waypoints that are the same to so many places of a metre are one.
constexpr double same_place_m = 1e-7;

/// The line that a walker's centre follows round a solid. At a hollow corner it loops inside.
Outline way_round(const Outline& solid, double radius_m) {
  Outline way;
  for (std::size_t i = 0; i < solid.size(); ++i) {
    const Point corner = solid[i];
    const Point arriving = corner - solid[(i + solid.size() - 1) % solid.size()];
    const Point leaving = solid[(i + 1) % solid.size()] - corner;
    const double outwards_rad = std::atan2(-arriving.x, arriving.y);
    // Adding 0 turns -0 into 0, so that the tip of a spike is rounded.
    const double turn_rad = std::atan2(cross(arriving, leaving) + 0.0, dot(arriving, leaving));
    const auto add = [&](double angle_rad, double distance_m) {
      way.push_back(corner +
                    direction_of((outwards_rad + angle_rad) / radians_per_degree) * distance_m);
    };
    if (turn_rad <= 0) {
      add(0, radius_m);
      add(turn_rad, radius_m);
      continue;
    }
    const int steps = static_cast<int>(std::ceil(turn_rad / widest_turn_rad));
    const double step_rad = turn_rad / steps;
    for (int step = 0; step < steps; ++step)
      add((step + 0.5) * step_rad, radius_m / std::cos(step_rad / 2));
  }
  return way;
}

/// Where waypoints go on a side, from 0 to 1: where other outlines meet it, and evenly in between.
std::vector<double> stops_along(const OutlineGrid::Side& side, const OutlineGrid& grid,
                                double spacing_m) {
  std::vector<double> crossings;
  grid.find_crossings(side.from, side.to, crossings);
  const double spacings = length_of(side.to - side.from) / spacing_m;
  std::vector<double> stops{0};
  for (std::size_t i = 1; i < crossings.size(); ++i) {
    const int steps = static_cast<int>(std::ceil((crossings[i] - crossings[i - 1]) * spacings));
    for (int step = 1; step <= steps; ++step)
      stops.push_back(std::lerp(crossings[i - 1], crossings[i], 1.0 * step / steps));
  }
  return stops;
}

}  // namespace

Waypoints::Waypoints(const Terrain& terrain) {
  std::vector<Outline> outlines = terrain.areas();
  for (const Outline& solid : terrain.solids())
    outlines.push_back(way_round(solid, terrain.radius_m() + spare_m));
  const OutlineGrid grid(outlines, spare_m);
  double length_m = 0;
  for (const auto& side : grid.sides()) length_m += length_of(side.to - side.from);
  spacing_m_ = std::max(closest_spacing_m, length_m / most_waypoints);

  std::vector<Delaunay<Point>::Vertex> vertices;
  std::map<Point, int> numbers;
  // The triangulation need not follow the outlines, so they are links too.
  std::vector<std::pair<int, int>> pairs;
  for (const auto& side : grid.sides()) {
    const Point along = side.to - side.from;
    if (length_of(along) < same_place_m) continue;
    int last = OutlineGrid::none;
    for (const double share : stops_along(side, grid, spacing_m_)) {
      const Point place = without_underflow(mix(side.from, side.to, share));
      if (!terrain.is_free(place)) {
        last = OutlineGrid::none;
        continue;
      }
      const Point key{std::round(place.x / same_place_m), std::round(place.y / same_place_m)};
      const auto [entry, is_new] = numbers.try_emplace(key, size());
      if (is_new) {
        vertices.push_back({size(), place});
        directions_.push_back(along * (1 / length_of(along)));
      }
      if (last != OutlineGrid::none && last != entry->second)
        pairs.emplace_back(last, entry->second);
      last = entry->second;
    }
  }
  mesh_ = Delaunay<Point>(vertices);
  std::ranges::copy(mesh_.edges(), std::back_inserter(pairs));
  link(std::move(pairs));
}

void Waypoints::link(std::vector<std::pair<int, int>> pairs) {
  const std::size_t count = pairs.size();
  pairs.reserve(2 * count);
  for (std::size_t i = 0; i < count; ++i) pairs.emplace_back(pairs[i].second, pairs[i].first);
  std::ranges::sort(pairs);
  pairs.erase(std::ranges::unique(pairs).begin(), pairs.end());
  starts_.resize(directions_.size() + 1);
  for (const auto& [from, to] : pairs) {
    ++starts_[from + 1];
    links_.push_back(to);
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
}

/// Its Delaunay neighbours and theirs.
std::vector<int> Waypoints::around(Point place) const {
  std::vector<int> found = mesh_.neighbours_at(without_underflow(place));
  for (const int waypoint : std::vector(found))
    std::ranges::copy(neighbours(waypoint), std::back_inserter(found));
  std::ranges::sort(found);
  found.erase(std::ranges::unique(found).begin(), found.end());
  return found;
}

}  // namespace kdt::corridor
