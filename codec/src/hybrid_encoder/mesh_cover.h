#pragma once

#include <vector>

#include "hybrid_encoder/cell_costs.h"

namespace kdt {

/// Rows of cells.
struct Band {
  bool contains(int row) const { return row >= first_row && row < end_row; }

  int first_row = 0;
  int end_row = 0;
};

/// Keeps track of what each active cell of a band costs under a mesh that is being edited. An edit
/// is tried by covering its new triangles, and then either committed or discarded.
class MeshCover {
 public:
  /// What a cell would cost with each guide that its triangle offers.
  struct Options {
    std::array<int, 3> vertices{-1, -1, -1};
    std::array<float, 3> torn{};
    float warped = 0;
    float least = 0;
  };

  MeshCover(const CellCosts& costs, const MotionMesh& mesh, Band band,
            const HybridSettings& settings);

  const Options& at(int column, int row) const { return cells_(column, row - band_.first_row); }
  bool is_active(int column, int row) const {
    return band_.contains(row) && column >= 0 && column < cells_.columns() &&
           costs_.active()(column, row);
  }
  /// The costs of single guides, with what it takes to say so.
  float torn(int column, int row, const OffsetPair& offsets) const;
  float warped(int column, int row, const std::array<TriangleWarp, 2>& warps) const;
  std::array<TriangleWarp, 2> warps_of(const GridDelaunay::Triangle& triangle) const {
    return {TriangleWarp(mesh_, triangle, 0), TriangleWarp(mesh_, triangle, 1)};
  }

  /// Calls visit(column, row) for a triangle's active cells.
  template <class Visit>
  void for_each_cell(const GridDelaunay::Triangle& triangle, const Visit& visit) const {
    const RasterTriangle corners = mesh_.corners(triangle);
    const auto [top, bottom] = std::minmax({corners[0].y, corners[1].y, corners[2].y});
    if (bottom <= std::int64_t{band_.first_row} * cell_side ||
        top >= std::int64_t{band_.end_row} * cell_side)
      return;
    for_each_span(corners, cell_centres, [&](int row, int first, int end) {
      if (!band_.contains(row)) return;
      const std::int16_t* next = &next_active_(0, row - band_.first_row);
      for (int column = next[first]; column < end; column = next[column + 1]) visit(column, row);
    });
  }

  /// Returns how much the triangle's cells would gain. What is known about `changed` is out of
  /// date.
  float cover(const GridDelaunay::Triangle& triangle, int changed = -1);
  /// What the cells that are worse off would lose.
  float pending_loss() const;
  void commit();

  void discard() { pending_.clear(); }

  /// By id: what a vertex saves the cells that follow it, and a share of what its warps save.
  std::vector<float> earnings() const;

 private:
  const CellCosts& costs_;
  const MotionMesh& mesh_;
  const HybridSettings& settings_;
  Band band_;
  /// These two start at the band's first row.
  Grid<Options> cells_;
  /// The first active column from each one on.
  Grid<std::int16_t> next_active_;
  std::vector<std::pair<Options*, Options>> pending_;
};

}  // namespace kdt
