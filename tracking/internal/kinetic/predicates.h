#pragma once

#include <algorithm>
#include <cmath>
#include <compare>
#include <cstdint>

#include "kdt/point.h"

// Exact signs of the determinants that define a Delaunay triangulation, for integers and doubles.

namespace kdt {

/// Coordinates may reach +-2^29, which keeps every determinant within 128 bits.
struct GridPoint {
  std::int32_t x = 0;
  std::int32_t y = 0;

  auto operator<=>(const GridPoint&) const = default;
};

template <typename Number>
constexpr int sign_of(Number value) {
  return (value > 0) - (value < 0);
}

/// 1 if a, b, c turn left (anticlockwise with y up), -1 if right, 0 if they are collinear.
[[gnu::always_inline]] inline int orientation(GridPoint a, GridPoint b, GridPoint c) {
  return sign_of(std::int64_t{b.x - a.x} * (c.y - a.y) - std::int64_t{b.y - a.y} * (c.x - a.x));
}

/// 1 if d is inside the circle through a, b, c, which turn left; -1 if outside; 0 if on it.
[[gnu::always_inline]] inline int in_circle(GridPoint a, GridPoint b, GridPoint c, GridPoint d) {
  __extension__ using Wide = __int128;
  const std::int64_t ax = a.x - d.x;
  const std::int64_t ay = a.y - d.y;
  const std::int64_t bx = b.x - d.x;
  const std::int64_t by = b.y - d.y;
  const std::int64_t cx = c.x - d.x;
  const std::int64_t cy = c.y - d.y;
  return sign_of(Wide{ax * ax + ay * ay} * (bx * cy - by * cx) +
                 Wide{bx * bx + by * by} * (cx * ay - cy * ax) +
                 Wide{cx * cx + cy * cy} * (ax * by - ay * bx));
}

// For doubles, a rounded result is trusted when it exceeds a bound on its error; these decide the
// rest. They need coordinates that are 0 or between 1e-60 and 1e60 in size.
int exact_orientation(Point a, Point b, Point c);
int exact_in_circle(Point a, Point b, Point c, Point d);
int exact_acuteness(Point a, Point apex, Point b);
int exact_length_order(Point a, Point b, Point c, Point d);

[[gnu::always_inline]] inline int orientation(Point a, Point b, Point c) {
  const double left = (b.x - a.x) * (c.y - a.y);
  const double right = (b.y - a.y) * (c.x - a.x);
  if (std::abs(left - right) > 0x1p-51 * (std::abs(left) + std::abs(right))) [[likely]]
    return left > right ? 1 : -1;
  return exact_orientation(a, b, c);
}

[[gnu::always_inline]] inline int in_circle(Point a, Point b, Point c, Point d) {
  const Point p = a - d;
  const Point q = b - d;
  const Point r = c - d;
  const double pp = dot(p, p);
  const double qq = dot(q, q);
  const double rr = dot(r, r);
  const double determinant = pp * cross(q, r) + qq * cross(r, p) + rr * cross(p, q);
  // The terms' sizes sum to at most this, since |q||r| <= (qq + rr) / 2.
  const double size = pp * qq + qq * rr + rr * pp;
  if (std::abs(determinant) > 0x1p-49 * size) [[likely]]
    return determinant > 0 ? 1 : -1;
  return exact_in_circle(a, b, c, d);
}

/// 1 if the angle at the apex is acute, -1 if obtuse, 0 if right.
inline int acuteness(Point a, Point apex, Point b) {
  const double along_x = (a.x - apex.x) * (b.x - apex.x);
  const double along_y = (a.y - apex.y) * (b.y - apex.y);
  if (std::abs(along_x + along_y) > 0x1p-51 * (std::abs(along_x) + std::abs(along_y))) [[likely]]
    return along_x + along_y > 0 ? 1 : -1;
  return exact_acuteness(a, apex, b);
}

/// 1 if ab is longer than cd, -1 if shorter, 0 if they are equal.
inline int length_order(Point a, Point b, Point c, Point d) {
  const double first = dot(b - a, b - a);
  const double second = dot(d - c, d - c);
  if (std::abs(first - second) > 0x1p-50 * (first + second)) [[likely]]
    return first > second ? 1 : -1;
  return exact_length_order(a, b, c, d);
}

/// Whether the triangle a, b, c must give way to d, which lies beyond its edge ab. Of four
/// cocircular points, the diagonal that avoids the largest is kept. That amounts to lifting each
/// point by an infinitesimal, so the triangulation is unique.
template <typename P>
[[gnu::always_inline]] inline bool violates_delaunay(P a, P b, P c, P d) {
  const int side = in_circle(a, b, c, d);
  if (side != 0) [[likely]]
    return side > 0;
  return (a < b ? b : a) > (c < d ? d : c);
}

/// Whether d is inside the circle through a, b, c, wherever it lies, under the same rule for ties.
template <typename P>
bool encloses(P a, P b, P c, P d) {
  const int side = in_circle(a, b, c, d);
  if (side != 0) [[likely]]
    return side > 0;
  const P largest = std::max({a, b, c, d});
  if (largest == a) return orientation(d, b, c) > 0;
  if (largest == b) return orientation(a, d, c) > 0;
  return largest == c && orientation(a, b, d) > 0;
}

}  // namespace kdt
