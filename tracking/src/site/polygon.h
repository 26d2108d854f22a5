#pragma once

#include <span>

#include "conflicts/footprint.h"
#include "kdt/point.h"

// Polygons are their corners in order; the last is joined to the first.

namespace kdt {

/// The largest coordinate at a site, in metres. It admits any national grid, and a double still
/// resolves a micrometre there.
inline constexpr double largest_site_coordinate_m = 1e9;

/// Positive if the corners run anticlockwise.
double signed_area(std::span<const Point> polygon);
Bounds bounds_of(std::span<const Point> polygon);
/// Exact, by the even-odd rule. A point on the outline may count as either.
bool is_inside(Point point, std::span<const Point> polygon);
/// Exact. It tries every pair of sides, so it suits an outline that was clicked.
bool crosses_itself(std::span<const Point> polygon);
/// Exact: whether ab and cd meet in one point that is an end of neither.
bool segments_cross(Point a, Point b, Point c, Point d);

}  // namespace kdt
