#include "hybrid_encoder/mesh_cover.h"

#include <optional>

namespace kdt {

MeshCover::MeshCover(const CellCosts& costs, const MotionMesh& mesh, const HybridSettings& settings)
    : costs_(costs),
      mesh_(mesh),
      settings_(settings),
      cells_(costs.active().columns(), costs.active().rows()),
      next_active_(cells_.columns() + 1, cells_.rows(),
                   static_cast<std::int16_t>(cells_.columns())) {
  for (int row = 0; row < cells_.rows(); ++row) {
    for (int column = cells_.columns() - 1; column >= 0; --column) {
      next_active_(column, row) = costs.active()(column, row) ? static_cast<std::int16_t>(column)
                                                              : next_active_(column + 1, row);
    }
  }
  for (const auto& triangle : mesh.shape.triangles()) cover(triangle);
  commit();
}

float MeshCover::torn(int column, int row, const OffsetPair& offsets) const {
  if (!settings_.tearing || offsets == OffsetPair{}) return hopeless;
  return costs_.shifted(column, row, offsets) + 1.5F;
}

float MeshCover::warped(int column, int row, const std::array<TriangleWarp, 2>& warps) const {
  return settings_.warping ? costs_.warped(column, row, warps) + 0.5F : hopeless;
}

float MeshCover::cover(const GridDelaunay::Triangle& triangle, int changed) {
  std::optional<std::array<TriangleWarp, 2>> warps;
  float gain = 0;
  for_each_cell(triangle, [&](int column, int row) {
    if (!warps) warps = warps_of(triangle);
    Options& before = cells_(column, row);
    Options after{triangle, {}, warped(column, row, *warps)};
    for (int k = 0; k < 3; ++k) {
      const auto known = std::ranges::find(before.vertices, triangle[k]) - before.vertices.begin();
      after.torn[k] = known < 3 && triangle[k] != changed
                          ? before.torn[known]
                          : torn(column, row, mesh_.offsets[triangle[k]]);
    }
    after.least =
        std::min({costs_.unmoved(column, row), after.warped, std::ranges::min(after.torn)});
    gain += before.least - after.least;
    pending_.emplace_back(&before, after);
  });
  return gain;
}

void MeshCover::commit() {
  for (const auto& [cell, options] : pending_) *cell = options;
  pending_.clear();
}

}  // namespace kdt
