/// The best cell lies just inside a side of one of its regions. So each side is walked along, a
/// little way in, and the regions that the walk enters and leaves are counted.

#include <set>
#include <utility>

#include "regions/region.h"
#include "site/polygon.h"

namespace kdt::regions {
namespace {

/// The height of the bands in which overlaps are looked for, in the points' usual spacing.
constexpr double regions_a_band = 3;

/// Indices of regions, ascending.
using Members = std::vector<std::size_t>;

/// A walk, from 0 to 1, is in a region between these.
struct Stretch {
  double from;
  double to;
  std::size_t region;
};

/// The part of the way from `start` to `end` that is deeper inside than the margin.
Stretch stretch_in(const Region& region, Point start, Point end, double margin) {
  Stretch stretch{0, 1, 0};
  for (const Side& side : region.sides()) {
    const double first = side.depth_of(start) - margin;
    const double last = side.depth_of(end) - margin;
    if (first <= 0 && last <= 0) return {0, 0, 0};
    if (first <= 0) stretch.from = std::max(stretch.from, first / (first - last));
    if (last <= 0) stretch.to = std::min(stretch.to, first / (first - last));
  }
  return stretch;
}

/// Keeps the largest sets of stretches that overlap, of all that it is shown.
class DeepestCells {
 public:
  std::size_t depth() const { return cells_.empty() ? 0 : cells_.begin()->size(); }
  const std::set<Members>& cells() const { return cells_; }

  void look_along(std::span<const Stretch> stretches) {
    std::vector<std::pair<double, int>> ends;
    for (const Stretch& stretch : stretches)
      ends.insert(ends.end(), {{stretch.from, 1}, {stretch.to, -1}});
    std::ranges::sort(ends);
    std::ptrdiff_t count = 0;
    for (std::size_t i = 0; i < ends.size(); ++i) {
      count += ends[i].second;
      if (ends[i].second > 0 && ends[i + 1].second < 0 && std::cmp_greater_equal(count, depth()))
        keep(stretches, ends[i].first);
    }
  }

 private:
  void keep(std::span<const Stretch> stretches, double at) {
    Members members;
    for (const auto& [from, to, region] : stretches)
      if (from <= at && at < to) members.push_back(region);
    std::ranges::sort(members);
    if (members.size() > depth()) cells_.clear();
    cells_.insert(std::move(members));
  }

  std::set<Members> cells_;
};

/// For each region, itself and those that may overlap it.
std::vector<Members> rivals_of(std::span<const Region> regions, const Region& box) {
  std::vector<Members> rivals(regions.size());
  std::vector<Bounds> bounds;
  for (const Region& region : regions) {
    rivals[bounds.size()].push_back(bounds.size());
    bounds.push_back(bounds_of(region.corners()));
  }
  // One sweep over all would try each region against a whole column of others.
  const double band_count =
      std::ceil(std::sqrt(static_cast<double>(regions.size())) / regions_a_band);
  const Bounds all = bounds_of(box.corners());
  const auto band_at = [&](double y) {
    const double share = (y - all.low.y) / (all.high.y - all.low.y);
    return static_cast<std::size_t>(std::clamp(share * band_count, 0.0, band_count - 1));
  };
  std::vector<Members> bands(static_cast<std::size_t>(band_count));
  for (std::size_t region = 0; region < regions.size(); ++region) {
    for (std::size_t band = band_at(bounds[region].low.y); band <= band_at(bounds[region].high.y);
         ++band)
      bands[band].push_back(region);
  }
  for (std::size_t band = 0; band < bands.size(); ++band) {
    std::vector<Bounds> in_band;
    for (const std::size_t region : bands[band]) in_band.push_back(bounds[region]);
    for (const auto& [a, b] : meeting_pairs(in_band)) {
      if (band_at(std::max(in_band[a].low.y, in_band[b].low.y)) != band) continue;
      rivals[bands[band][a]].push_back(bands[band][b]);
      rivals[bands[band][b]].push_back(bands[band][a]);
    }
  }
  return rivals;
}

/// So that each region's rivals are still in the cache from the one before.
Members in_spatial_order(std::span<const Region> regions) {
  std::vector<std::pair<Point, std::size_t>> places;
  for (std::size_t region = 0; region < regions.size(); ++region)
    if (!regions[region].empty()) places.emplace_back(regions[region].corners()[0], region);
  std::ranges::sort(places);
  Members order(places.size());
  std::ranges::transform(places, order.begin(), [](const auto& place) { return place.second; });
  return order;
}

DeepestCells deepest_cells(std::span<const Region> regions, const Region& box, double tolerance) {
  const std::vector<Members> rivals = rivals_of(regions, box);
  DeepestCells deepest;
  std::vector<Stretch> stretches;
  for (const std::size_t own : in_spatial_order(regions)) {
    const std::vector<Point>& corners = regions[own].corners();
    for (std::size_t i = 0; i < corners.size() && rivals[own].size() >= deepest.depth(); ++i) {
      // The walk is inside a region that shares this side, and outside one that only touches it.
      const Point inset = regions[own].sides()[i].inwards * (2 * tolerance);
      const Point start = corners[i] + inset;
      const Point end = corners[(i + 1) % corners.size()] + inset;
      stretches.clear();
      for (const std::size_t rival : rivals[own]) {
        const Stretch stretch = stretch_in(regions[rival], start, end, tolerance);
        if (stretch.from < stretch.to) stretches.push_back({stretch.from, stretch.to, rival});
      }
      if (stretches.size() >= deepest.depth()) deepest.look_along(stretches);
    }
  }
  return deepest;
}

}  // namespace

BestSpot best_spot_of(std::span<const Region> regions, const Region& box, double tolerance) {
  BestSpot best{box.centre(), {}};
  double most_room = 0;
  const DeepestCells deepest = deepest_cells(regions, box, tolerance);
  for (const Members& members : deepest.cells()) {
    Region cell = box;
    for (const std::size_t member : members)
      for (const Side& side : regions[member].sides()) cell.clip(side, 0);
    if (cell.empty()) continue;
    const Point centre = cell.centre();
    if (const double room = cell.depth_of(centre); room > most_room) {
      most_room = room;
      best = {centre, members};
    }
  }
  return best;
}

}  // namespace kdt::regions
