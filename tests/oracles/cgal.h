#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "kdt/point.h"

// CGAL behind plain types, because its headers take long to compile.

namespace kdt::cgal {

/// Pairs of indices, the lower first, in ascending order.
using Edges = std::vector<std::pair<int, int>>;

/// The points must be distinct.
Edges delaunay_edges(std::span<const Point> points);
/// Only builds the triangulation, in CGAL's fastest way, and returns its number of triangles.
std::size_t build_delaunay(std::span<const Point> points);

}  // namespace kdt::cgal
