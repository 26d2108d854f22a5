#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "kdt/discs.h"

// CGAL behind plain types, because its headers take long to compile.

namespace kdt::cgal {

/// Pairs of indices, the lower first, in ascending order.
using Edges = std::vector<std::pair<int, int>>;

/// The points must be distinct.
Edges delaunay_edges(std::span<const Point> points);
/// Only builds the triangulation, in CGAL's fastest way, and returns its number of triangles.
std::size_t build_delaunay(std::span<const Point> points);

std::size_t build_hull(std::span<const Point> points);

/// The pairs of ids whose Voronoi cells touch.
Edges apollonius_edges(std::span<const MovingDisc> discs);
std::size_t build_apollonius(std::span<const MovingDisc> discs);

}  // namespace kdt::cgal
