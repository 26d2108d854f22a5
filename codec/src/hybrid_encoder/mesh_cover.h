#pragma once

#include <vector>

#include "hybrid_encoder/cell_costs.h"

namespace kdt {

/// Keeps track of what each active cell costs under a mesh that is being edited. An edit is tried
/// by covering its new triangles, and then either committed or discarded.
class MeshCover {
 public:
  /// What a cell would cost with each guide that its triangle offers.
  struct Options {
    std::array<int, 3> vertices{-1, -1, -1};
    std::array<float, 3> torn{};
    float warped = 0;
    float least = 0;
  };

  MeshCover(const CellCosts& costs, const MotionMesh& mesh, const HybridSettings& settings);

  const Options& at(int column, int row) const { return cells_(column, row); }
  /// The costs of single guides, with what it takes to say so.
  float torn(int column, int row, const OffsetPair& offsets) const;
  float warped(int column, int row, const std::array<TriangleWarp, 2>& warps) const;
  std::array<TriangleWarp, 2> warps_of(const GridDelaunay::Triangle& triangle) const {
    return {TriangleWarp(mesh_, triangle, 0), TriangleWarp(mesh_, triangle, 1)};
  }

  /// Calls visit(column, row) for a triangle's active cells.
  template <class Visit>
  void for_each_cell(const GridDelaunay::Triangle& triangle, const Visit& visit) const {
    for_each_span(mesh_.corners(triangle), cell_centres, [&](int row, int first, int end) {
      for (int column = next_active_(first, row); column < end;
           column = next_active_(column + 1, row))
        visit(column, row);
    });
  }

  /// Returns how much the triangle's cells would gain. What is known about `changed` is out of
  /// date.
  float cover(const GridDelaunay::Triangle& triangle, int changed = -1);
  void commit();

  void discard() { pending_.clear(); }

  /// By id: what a vertex saves the cells that follow it, and a share of what its warps save.
  std::vector<float> earnings() const;

 private:
  const CellCosts& costs_;
  const MotionMesh& mesh_;
  const HybridSettings& settings_;
  Grid<Options> cells_;
  /// The first active column from each one on.
  Grid<std::int16_t> next_active_;
  std::vector<std::pair<Options*, Options>> pending_;
};

}  // namespace kdt
