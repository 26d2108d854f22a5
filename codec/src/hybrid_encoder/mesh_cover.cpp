#include "hybrid_encoder/mesh_cover.h"

#include <optional>

namespace kdt {

namespace {

/// A cell's share of the bits that name its guide.
constexpr float tear_bits = 1.5F;
constexpr float warp_bits = 0.5F;

}  // namespace

MeshCover::MeshCover(const CellCosts& costs, const MotionMesh& mesh, Band band,
                     const HybridSettings& settings)
    : costs_(costs),
      mesh_(mesh),
      settings_(settings),
      band_(band),
      cells_(costs.active().columns(), band.end_row - band.first_row),
      next_active_(cells_.columns() + 1, cells_.rows(),
                   static_cast<std::int16_t>(cells_.columns())) {
  for (int row = 0; row < cells_.rows(); ++row) {
    for (int column = cells_.columns() - 1; column >= 0; --column) {
      next_active_(column, row) = costs.active()(column, band.first_row + row)
                                      ? static_cast<std::int16_t>(column)
                                      : next_active_(column + 1, row);
    }
  }
  for (const auto& triangle : mesh.shape.triangles()) cover(triangle);
  commit();
}

float MeshCover::torn(int column, int row, const OffsetPair& offsets) const {
  if (!settings_.tearing || offsets == OffsetPair{}) return hopeless;
  return costs_.shifted(column, row, offsets) + tear_bits * costs_.cells_per_active();
}

float MeshCover::warped(int column, int row, const std::array<TriangleWarp, 2>& warps) const {
  return settings_.warping
             ? costs_.warped(column, row, warps) + warp_bits * costs_.cells_per_active()
             : hopeless;
}

float MeshCover::cover(const GridDelaunay::Triangle& triangle, int changed) {
  std::optional<std::array<TriangleWarp, 2>> warps;
  float gain = 0;
  for_each_cell(triangle, [&](int column, int row) {
    if (!warps) warps = warps_of(triangle);
    Options& before = cells_(column, row - band_.first_row);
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

std::vector<float> MeshCover::earnings() const {
  std::vector<float> result(mesh_.shape.id_limit());
  for (int row = 0; row < cells_.rows(); ++row) {
    for (int column = next_active_(0, row); column < cells_.columns();
         column = next_active_(column + 1, row)) {
      const auto& [vertices, torn, warped, least] = cells_(column, row);
      for (int k = 0; k < 3; ++k) {
        const float without = std::min(
            {costs_.unmoved(column, band_.first_row + row), torn[(k + 1) % 3], torn[(k + 2) % 3]});
        result[vertices[k]] += (without - least) * (least == warped ? 1.0F / 3 : 1);
      }
    }
  }
  return result;
}

float MeshCover::pending_loss() const {
  float loss = 0;
  for (const auto& [cell, options] : pending_) loss += std::max(options.least - cell->least, 0.0F);
  return loss;
}

void MeshCover::commit() {
  for (const auto& [cell, options] : pending_) *cell = options;
  pending_.clear();
}

}  // namespace kdt
