#include "conflicts/footprint.h"
#include "kdt/kinetic.h"
#include "kinetic/support.h"
#include "regions/region.h"

namespace kdt {
namespace {

using regions::Region;

/// Of the box's size: a cell that is thinner is the rounding of sides that coincide.
constexpr double thinnest_share = 2e-10;
/// Of the coordinates: some roundings of them.
constexpr double rounding_share = 2e-15;

double size_of(Point point) { return std::max(std::abs(point.x), std::abs(point.y)); }

}  // namespace

std::array<Point, 2> box_around(std::span<const NamedPoint> points, double time_s) {
  constexpr double margin_share = 0.1;
  Bounds bounds;
  for (const auto& [id, position, velocity] : points) bounds.cover(position + velocity * time_s, 0);
  if (points.empty()) bounds.cover({}, 0);
  const double size = size_of(bounds.high - bounds.low);
  const Point margin = Point{1, 1} * (size > 0 ? margin_share * size : 1);
  return {bounds.low - margin, bounds.high + margin};
}

struct EffectiveRegions::State {
  /// A region is the Voronoi cell doubled about its point, so the Delaunay neighbours bound it.
  std::vector<Region> regions() const {
    std::vector<Region> all(graph.size(), box);
    std::vector<bool> has_edge(graph.size());
    for (const auto& [a, b] : graph.edges()) {
      for (const auto& [own, other] : {std::pair(a, b), std::pair(b, a)}) {
        const Point back = graph.position(own) - graph.position(other);
        const double distance = std::hypot(back.x, back.y);
        all[own].clip({graph.position(other), {back.x / distance, back.y / distance}},
                      tolerance / 4);
        has_edge[own] = true;
      }
    }
    // Only the first of coincident points has edges, or none has if they are all in one place.
    for (std::size_t point = 1; point < all.size(); ++point)
      if (!has_edge[point]) all[point] = {};
    return all;
  }

  KineticGraph graph;
  Region box;
  double tolerance = 0;
};

EffectiveRegions::EffectiveRegions(std::span<const NamedPoint> points, Point lowest, Point highest)
    : state_(std::make_unique<State>()) {
  const double furthest = std::max(size_of(lowest), size_of(highest));
  const bool is_box = lowest.x < highest.x && lowest.y < highest.y;
  if (!is_box || furthest > largest_magnitude)
    throw UsageError("the box's left and bottom must be below its right and top, and within 1e15");
  state_->box = {lowest, highest};
  state_->tolerance = thinnest_share * size_of(highest - lowest) + rounding_share * furthest;
  std::vector<MovingPoint> numbered;
  for (const auto& [id, position, velocity] : points)
    numbered.push_back({std::ssize(numbered), position, velocity});
  state_->graph.insert(numbered);
}

EffectiveRegions::EffectiveRegions(EffectiveRegions&&) noexcept = default;
EffectiveRegions& EffectiveRegions::operator=(EffectiveRegions&&) noexcept = default;
EffectiveRegions::~EffectiveRegions() = default;

void EffectiveRegions::advance(double time_s) { state_->graph.step(time_s); }

std::vector<std::vector<Point>> EffectiveRegions::regions() const {
  std::vector<std::vector<Point>> outlines;
  for (const Region& region : state_->regions()) outlines.push_back(region.corners());
  return outlines;
}

BestSpot EffectiveRegions::best_spot() const {
  return regions::best_spot_of(state_->regions(), state_->box, state_->tolerance);
}

}  // namespace kdt
