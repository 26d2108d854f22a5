#include "regions/region.h"

#include "conflicts/footprint.h"

namespace kdt::regions {

Region::Region(Point lowest, Point highest)
    : corners_{lowest, {highest.x, lowest.y}, highest, {lowest.x, highest.y}},
      sides_{{lowest, {0, 1}}, {highest, {-1, 0}}, {highest, {0, -1}}, {lowest, {1, 0}}} {}

void Region::clip(const Side& side, double tolerance) {
  const auto depth_at = [&](Point corner) {
    const double depth = side.depth_of(corner);
    return std::abs(depth) <= tolerance ? 0 : depth;
  };
  if (std::ranges::none_of(corners_, [&](Point corner) { return depth_at(corner) < 0; })) return;
  Region kept;
  const auto add = [&](Point corner, const Side& leaving) {
    kept.corners_.push_back(corner);
    kept.sides_.push_back(leaving);
  };
  for (std::size_t i = 0; i < corners_.size(); ++i) {
    const Point next = corners_[(i + 1) % corners_.size()];
    const double here = depth_at(corners_[i]);
    const double there = depth_at(next);
    if (here >= 0) add(corners_[i], here == 0 && there < 0 ? side : sides_[i]);
    if (here * there < 0)
      add(mix(corners_[i], next, here / (here - there)), here > 0 ? side : sides_[i]);
  }
  *this = kept.corners_.size() < 3 ? Region() : std::move(kept);
}

Point Region::centre() const {
  Point moment;
  double area = 0;
  for (std::size_t i = 2; i < corners_.size(); ++i) {
    const Point a = corners_[i - 1] - corners_[0];
    const Point b = corners_[i] - corners_[0];
    area += cross(a, b);
    moment = moment + (a + b) * (cross(a, b) / 3);
  }
  return area > 0 ? corners_[0] + moment * (1 / area) : corners_[0];
}

double Region::depth_of(Point point) const {
  double least = empty() ? -HUGE_VAL : HUGE_VAL;
  for (const Side& side : sides_) least = std::min(least, side.depth_of(point));
  return least;
}

}  // namespace kdt::regions
