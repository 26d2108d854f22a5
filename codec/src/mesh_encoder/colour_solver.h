#pragma once

#include <memory>
#include <vector>

#include "kinetic/delaunay.h"
#include "mesh_encoder/triangle_moments.h"

namespace kdt {

/// The least-squares problem for the colours of a triangulation's vertices.
class ColourSolver {
 public:
  /// The error grows by `stiffness * (colour - best)^2` as one colour leaves its best value.
  struct Optimum {
    double best;
    double stiffness;
  };

  /// The equations of vertices that are marked in `left_out` are incomplete, which saves time.
  ColourSolver(const GridDelaunay& shape, const MomentTables& tables,
               const std::vector<bool>& left_out = {});
  ~ColourSolver();

  /// Improves `colours`, which is by id. Those marked in `pinned` stay as they are.
  void solve(std::vector<Colour3>& colours, const std::vector<bool>& pinned) const;
  /// For one vertex, while all others keep their `colours`.
  Optimum optimum(int id, int plane, const std::vector<Colour3>& colours) const;

 private:
  struct Equations;
  std::unique_ptr<Equations> equations_;
};

}  // namespace kdt
