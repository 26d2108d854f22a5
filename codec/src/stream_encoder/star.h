#pragma once

/// The triangles around a vertex, and those that would replace them.

#include <span>

#include "kinetic/delaunay.h"

namespace kdt {

/// Visits the Delaunay triangles that would fill the hole if the vertex with these neighbours, in
/// the order of GridDelaunay::neighbours(), were removed. The triangulation does not change.
template <class Visit>
void for_each_fill_triangle(const GridDelaunay& shape, std::span<const int> ring,
                            const Visit& visit) {
  const GridPoint a = shape.point(ring.back());
  const GridPoint b = shape.point(ring.front());
  std::size_t apex = 0;
  for (std::size_t k = 1; k + 1 < ring.size(); ++k) {
    const GridPoint c = shape.point(ring[k]);
    if (orientation(a, b, c) > 0 && (apex == 0 || encloses(a, b, shape.point(ring[apex]), c)))
      apex = k;
  }
  if (apex == 0) return;
  visit(GridDelaunay::Triangle{ring.front(), ring[apex], ring.back()});
  for_each_fill_triangle(shape, ring.first(apex + 1), visit);
  for_each_fill_triangle(shape, ring.subspan(apex), visit);
}

/// Visits a vertex's triangles, each with the vertex first. The other arguments come from
/// GridDelaunay::neighbours().
template <class Visit>
void for_each_star_triangle(int id, std::span<const int> ring, bool surrounded,
                            const Visit& visit) {
  for (std::size_t k = 0; k + !surrounded < ring.size(); ++k) {
    visit(GridDelaunay::Triangle{id, ring[k], ring[k + 1 == ring.size() ? 0 : k + 1]});
  }
}

}  // namespace kdt
