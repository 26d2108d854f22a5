#include "kinetic/delaunay_sweep.h"

#include "kinetic/predicates.h"

namespace kdt {

void DelaunaySweep::watch_inner_edge(int edge) {
  const Quad corners = quad(edge);
  const auto [a, b, c, d] = corners;
  if (!is_at_rest(corners)) {
    schedule(edge, Kind::flip,
             certifier().outside_circle(motion(a), motion(b), motion(c), motion(d)));
  } else if (const auto at = swarm().positions; violates_delaunay(at[a], at[b], at[c], at[d])) {
    // This is decided exactly, since the check after a run looks only around points that move.
    schedule(edge, Kind::flip, Due{0});
  }
}

/// Four distinct points on a circle are strictly convex. Anything else is a collision or a line.
bool DelaunaySweep::execute(int edge, Kind /*kind*/) {
  const auto [a, b, c, d] = quad(edge);
  if (!clearly_turns_left(a, b, c) || !clearly_turns_left(b, a, d) ||
      !clearly_turns_left(c, a, d) || !clearly_turns_left(d, b, c) || has_other_diagonal(edge))
    return false;
  flip(edge);
  return true;
}

bool apex_is_clear(const HalfEdgeMesh& mesh, std::span<const Point> positions, int edge) {
  return mesh.apex(edge) == HalfEdgeMesh::infinite ||
         acuteness(positions[mesh.origin(edge)], positions[mesh.apex(edge)],
                   positions[mesh.target(edge)]) > 0;
}

bool GabrielSweep::is_clear(int edge) const {
  if (mesh().apex(edge) != HalfEdgeMesh::infinite && has_moving_corner(edge)) return acute_[edge];
  return apex_is_clear(mesh(), swarm().positions, edge);
}

Certificate<2> GabrielSweep::acute_apex(int edge) const {
  return certifier().acute_angle(motion(mesh().origin(edge)), motion(mesh().apex(edge)),
                                 motion(mesh().target(edge)));
}

void GabrielSweep::watch_angle(int edge, const Certificate<2>& acute) {
  schedule(edge, Kind::other, acute_[edge] ? acute : acute.reversed());
}

void GabrielSweep::watch_triangle(int triangle) {
  acute_.resize(mesh().edge_limit());
  for (int edge = triangle; edge < triangle + 3; ++edge) {
    const Certificate<2> acute = acute_apex(edge);
    // A run starts from the exact graph. Later, an angle that may be right counts as right.
    acute_[edge] =
        is_starting() ? apex_is_clear(mesh(), swarm().positions, edge) : acute.clearly_holds();
    watch_angle(edge, acute);
  }
}

bool GabrielSweep::execute(int edge, Kind kind) {
  if (kind == Kind::flip) return DelaunaySweep::execute(edge, kind);
  acute_[edge] = !acute_[edge];
  ++counts(kind).executed;
  if (is_clear(mesh().twin(edge))) report(edge, acute_[edge]);
  watch_angle(edge, acute_apex(edge));
  return true;
}

bool GabrielSweep::agrees_with(std::span<const Point> positions) const {
  bool agrees = true;
  for (const int vertex : swarm().moving) {
    mesh().for_each_edge_from(vertex, [&](int first) {
      const int triangle = HalfEdgeMesh::triangle_of(first);
      if (!mesh().is_finite(triangle)) return;
      for (int edge = triangle; edge < triangle + 3; ++edge)
        agrees = agrees && (acute_[edge] != 0) == apex_is_clear(mesh(), positions, edge);
    });
  }
  return agrees;
}

}  // namespace kdt
