#pragma once

#include <vector>

#include "hybrid/motion_mesh.h"
#include "kdt_support/grid.h"

namespace kdt {

/// A cell belongs to the triangle that owns its centre.
inline constexpr SampleLattice cell_centres{{cell_side / 2, cell_side / 2}, {cell_side, cell_side}};

constexpr GridPoint centre_of_cell(int column, int row) {
  return {column * cell_side + cell_side / 2, row * cell_side + cell_side / 2};
}

constexpr Offset to_32nds(const Offset& quarters) { return {8 * quarters.x, 8 * quarters.y}; }

/// The affine map of one triangle into one reference.
class TriangleWarp {
 public:
  TriangleWarp() = default;
  TriangleWarp(const MotionMesh& mesh, const GridDelaunay::Triangle& triangle, int reference);

  Offset offset_32nds(int x, int y) const { return {limited(x_.at(x, y)), limited(y_.at(x, y))}; }
  /// Whether the offset changes by a pixel or more over this many pixels.
  bool bends_within(int pixels) const {
    return steepest_ * pixels >= 32 << LinearRamp::fraction_bits;
  }

 private:
  static int limited(std::int64_t value) {
    constexpr std::int64_t limit = std::int64_t{8 * max_offset} << LinearRamp::fraction_bits;
    return LinearRamp::rounded(std::clamp(value, -limit, limit));
  }

  LinearRamp x_;
  LinearRamp y_;
  std::int64_t steepest_ = 0;
};

/// A mesh's triangles, looked up by cell.
class WarpField {
 public:
  struct Patch {
    GridDelaunay::Triangle vertices;
    std::array<TriangleWarp, 2> warps;
  };

  WarpField() = default;
  explicit WarpField(const MotionMesh& mesh);

  const Patch& at(int column, int row) const { return patches_[patch_of_cell_(column, row)]; }

 private:
  std::vector<Patch> patches_;
  Grid<int> patch_of_cell_;
};

}  // namespace kdt
