#pragma once

#include <span>

#include "kinetic/sweep.h"

namespace kdt {

/// An edge is swapped when its quadrilateral is convex and the other diagonal is shorter, and also
/// when a vertex runs into it. Unlike a Delaunay triangle, a locally minimal one can collapse.
class LocallyMinimalSweep : public Sweep {
 public:
  using Sweep::Sweep;
  bool agrees_with(std::span<const Point> positions) const override;

 protected:
  void watch_triangle(int triangle) override;
  void renew_other(int triangle) override { watch_triangle(triangle); }
  void watch_inner_edge(int edge) override;
  bool execute(int edge, Kind kind) override;
  bool execute_at_hull(int edge) override;

 private:
  /// The edge stays while any of these holds: a reflex corner at either end, or being shorter.
  std::array<Certificate<2>, 3> reasons_to_stay(int edge) const;
  bool collapse_other_diagonal(int edge);
  bool collapse(int triangle);
};

/// Swaps edges of a triangulation until it is locally minimal.
void make_locally_minimal(HalfEdgeMesh& mesh, std::span<const Point> positions);

}  // namespace kdt
