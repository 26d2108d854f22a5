#pragma once

#include <span>

#include "kinetic/half_edge_mesh.h"
#include "kinetic/predicates.h"

// A mesh is a triangulation of its points if every triangle is upright and the hull is convex.

namespace kdt {

template <typename P>
inline bool is_upright(const HalfEdgeMesh& mesh, std::span<const P> points, int triangle) {
  return !mesh.is_finite(triangle) ||
         orientation(points[mesh.origin(triangle)], points[mesh.origin(triangle + 1)],
                     points[mesh.origin(triangle + 2)]) > 0;
}

/// A convex outline never turns the wrong way, and goes round once: it has one largest point.
template <typename P>
bool hull_is_convex(const HalfEdgeMesh& mesh, std::span<const P> points) {
  bool convex = true;
  int peaks = 0;
  mesh.for_each_edge_from(HalfEdgeMesh::infinite, [&](int edge) {
    const P before = points[mesh.apex(edge)];
    const P corner = points[mesh.target(edge)];
    const P after = points[mesh.apex(mesh.twin(edge))];
    const int turn = orientation(before, corner, after);
    convex = convex && (turn > 0 || (turn == 0 && (before < corner) == (corner < after)));
    peaks += corner > before && corner > after;
  });
  return convex && peaks == 1;
}

}  // namespace kdt
