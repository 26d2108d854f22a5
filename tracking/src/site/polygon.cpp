#include "site/polygon.h"

#include "kinetic/predicates.h"

namespace kdt {

double signed_area(std::span<const Point> polygon) {
  double twice = 0;
  // Measured from a corner, so that a distant origin costs no precision.
  for (std::size_t i = 2; i < polygon.size(); ++i)
    twice += cross(polygon[i - 1] - polygon[0], polygon[i] - polygon[0]);
  return twice / 2;
}

Bounds bounds_of(std::span<const Point> polygon) {
  Bounds bounds;
  for (const Point corner : polygon) bounds.cover(corner, 0);
  return bounds;
}

bool is_inside(Point point, std::span<const Point> polygon) {
  bool inside = false;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Point from = polygon[i == 0 ? polygon.size() - 1 : i - 1];
    const Point to = polygon[i];
    if ((from.y > point.y) != (to.y > point.y) &&
        (orientation(from, to, point) > 0) == (to.y > from.y))
      inside = !inside;
  }
  return inside;
}

bool crosses_itself(std::span<const Point> polygon) {
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    for (std::size_t j = 1; j < i; ++j) {
      if (segments_cross(polygon[j - 1], polygon[j], polygon[i], polygon[(i + 1) % polygon.size()]))
        return true;
    }
  }
  return false;
}

bool segments_cross(Point a, Point b, Point c, Point d) {
  return orientation(a, b, c) * orientation(a, b, d) < 0 &&
         orientation(c, d, a) * orientation(c, d, b) < 0;
}

}  // namespace kdt
