#include "kinetic/locally_minimal.h"

#include <algorithm>

#include "kinetic/embedding.h"

namespace kdt {
namespace {

bool should_swap(const HalfEdgeMesh& mesh, std::span<const Point> positions, int edge) {
  const int other = mesh.twin(edge);
  if (!mesh.is_finite(HalfEdgeMesh::triangle_of(edge)) ||
      !mesh.is_finite(HalfEdgeMesh::triangle_of(other)))
    return false;
  const Point a = positions[mesh.origin(edge)];
  const Point b = positions[mesh.origin(other)];
  const Point c = positions[mesh.apex(edge)];
  const Point d = positions[mesh.apex(other)];
  return length_order(a, b, c, d) > 0 && orientation(c, a, d) > 0 && orientation(d, b, c) > 0;
}

}  // namespace

void make_locally_minimal(HalfEdgeMesh& mesh, std::span<const Point> positions) {
  std::vector<int> pending;
  mesh.for_each_edge([&](int edge) { pending.push_back(edge); });
  mesh.flip_while(pending, [&](int edge) { return should_swap(mesh, positions, edge); });
}

bool LocallyMinimalSweep::agrees_with(std::span<const Point> positions) const {
  bool agrees = hull_is_convex(mesh(), positions);
  mesh().for_each_edge([&](int edge) {
    agrees = agrees && is_upright(mesh(), positions, HalfEdgeMesh::triangle_of(edge)) &&
             is_upright(mesh(), positions, HalfEdgeMesh::triangle_of(mesh().twin(edge))) &&
             !should_swap(mesh(), positions, edge);
  });
  return agrees;
}

/// Flattened, so that the three share their offsets.
[[gnu::flatten]] std::array<Certificate<2>, 3> LocallyMinimalSweep::reasons_to_stay(
    int edge) const {
  const Quad corners = quad(edge);
  const Motion a = motion(corners.a);
  const Motion b = motion(corners.b);
  const Motion c = motion(corners.c);
  const Motion d = motion(corners.d);
  return {certifier().shorter(a, b, c, d), certifier().left_turn(d, a, c),
          certifier().left_turn(c, b, d)};
}

void LocallyMinimalSweep::watch_triangle(int triangle) {
  const auto upright =
      certifier().left_turn(motion(mesh().origin(triangle)), motion(mesh().target(triangle)),
                            motion(mesh().apex(triangle)));
  schedule(triangle, Kind::other, upright);
}

/// Nothing can happen before the last of the reasons that hold now has failed.
void LocallyMinimalSweep::watch_inner_edge(int edge) {
  Due last{0};
  for (const Certificate<2>& reason : reasons_to_stay(edge)) {
    if (last.delay == never || reason.has_failed()) continue;
    const Due due = reason.due(time_left(), counts(Kind::flip));
    if (due.delay > last.delay) last = due;
  }
  schedule(edge, Kind::flip, last);
}

bool LocallyMinimalSweep::execute(int edge, Kind kind) {
  if (kind == Kind::other) return collapse(edge);
  if (!std::ranges::all_of(reasons_to_stay(edge), &Certificate<2>::has_failed)) {
    ++counts(Kind::other).executed;
    watch_inner_edge(edge);
    return true;
  }
  if (has_other_diagonal(edge)) return collapse_other_diagonal(edge);
  flip(edge);
  return true;
}

/// If an edge is due to flip into one that exists, an end with three edges is running into that
/// one, which must give way first.
bool LocallyMinimalSweep::collapse_other_diagonal(int edge) {
  for (const int half : {edge, mesh().twin(edge)}) {
    const int side = mesh().turn(half);
    if (mesh().origin(half) < 0 || mesh().apex(side) != mesh().apex(mesh().twin(half))) continue;
    schedule(edge, Kind::flip, Due{0});
    return collapse(HalfEdgeMesh::triangle_of(side));
  }
  return false;
}

/// A triangle on the hull can collapse onto any of its edges.
bool LocallyMinimalSweep::execute_at_hull(int edge) {
  for (const int half : {edge, mesh().twin(edge)}) {
    const int triangle = HalfEdgeMesh::triangle_of(half);
    if (mesh().is_finite(triangle)) return collapse(triangle);
  }
  return has_other_diagonal(edge) ? collapse_other_diagonal(edge) : flip_at_hull(edge);
}

bool LocallyMinimalSweep::collapse(int triangle) {
  for (int edge = triangle; edge < triangle + 3; ++edge) {
    const auto [a, b, c, d] = quad(edge);
    if (!lies_between(a, c, b)) continue;
    if (d == HalfEdgeMesh::infinite) return flip_at_hull(edge);
    if (!clearly_turns_left(c, a, d) || !clearly_turns_left(d, b, c) || has_other_diagonal(edge))
      return false;
    flip(edge);
    return true;
  }
  return false;
}

}  // namespace kdt
