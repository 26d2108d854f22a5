#include "hybrid/warp_field.h"

#include <cstdlib>

namespace kdt {

TriangleWarp::TriangleWarp(const MotionMesh& mesh, const GridDelaunay::Triangle& triangle,
                           int reference) {
  const auto offset = [&](int corner) {
    return to_32nds(mesh.offsets[triangle[corner]][reference]);
  };
  const RasterTriangle corners = mesh.corners(triangle);
  x_ = LinearRamp(corners, {offset(0).x, offset(1).x, offset(2).x});
  y_ = LinearRamp(corners, {offset(0).y, offset(1).y, offset(2).y});
  steepest_ = std::max(
      {std::abs(x_.per_x()), std::abs(x_.per_y()), std::abs(y_.per_x()), std::abs(y_.per_y())});
}

WarpField::WarpField(const MotionMesh& mesh)
    : patch_of_cell_(mesh.width / cell_side, mesh.height / cell_side) {
  for (const auto& triangle : mesh.shape.triangles()) {
    const auto index = static_cast<int>(patches_.size());
    patches_.push_back(
        {triangle, {TriangleWarp(mesh, triangle, 0), TriangleWarp(mesh, triangle, 1)}});
    for_each_span(mesh.corners(triangle), cell_centres, [&](int row, int first, int end) {
      std::fill_n(&patch_of_cell_(first, row), end - first, index);
    });
  }
}

}  // namespace kdt
