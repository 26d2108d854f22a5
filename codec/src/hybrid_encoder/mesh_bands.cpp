#include "hybrid_encoder/mesh_bands.h"

#include <numeric>

namespace kdt {
namespace {

/// A vertex is blind to the cells beyond its band, so bands are few and high.
constexpr int least_band_rows = 20;
constexpr int least_band_cells = 200;
constexpr int most_bands = 8;

/// Gives each band about as many active cells, and draws the lines where there are fewest.
std::vector<Band> bands_of(const Grid<std::uint8_t>& active) {
  std::vector<int> in_row(active.rows());
  for (int row = 0; row < active.rows(); ++row)
    in_row[row] = std::accumulate(&active(0, row), &active(0, row) + active.columns(), 0);
  std::vector<int> above(active.rows() + 1);
  std::partial_sum(in_row.begin(), in_row.end(), above.begin() + 1);
  const int total = above.back();
  const auto count = static_cast<int>(std::bit_floor<unsigned>(std::clamp(
      std::min(total / least_band_cells, active.rows() / least_band_rows), 1, most_bands)));
  std::vector<Band> bands{{0, active.rows()}};
  for (int i = 1; i < count; ++i) {
    const auto drawback = [&](int row) {
      return std::abs(above[row] - i * total / count) + 2 * (in_row[row - 1] + in_row[row]);
    };
    int line = bands.back().first_row + 1;
    if (line >= active.rows()) break;
    for (int row = line; row < active.rows(); ++row)
      line = drawback(row) < drawback(line) ? row : line;
    bands.back().end_row = line;
    bands.push_back({line, active.rows()});
  }
  return bands;
}

}  // namespace

MeshUpdate fit_mesh(const MotionMesh& start, const CellCosts& costs, const PlannedPicture& plan,
                    const MeshModels& models, const HybridSettings& settings, WorkerPool& pool) {
  const std::vector<Band> bands = bands_of(costs.active());
  std::vector<MeshUpdate> parts(bands.size());
  pool.for_each(static_cast<int>(bands.size()), [&](int i) {
    parts[i] = VertexFitter(start, bands[i], costs, plan, models, settings).fit();
  });
  MeshUpdate update = std::move(parts.front());
  for (const MeshUpdate& part : std::span(parts).subspan(1)) {
    update.births.insert(update.births.end(), part.births.begin(), part.births.end());
    for (std::size_t id = 0; id < part.survivors.size(); ++id) {
      if (part.survivors[id]) update.survivors[id] = part.survivors[id];
    }
  }
  const auto room = static_cast<std::size_t>(MotionMesh::max_vertices - start.shape.size());
  update.births.resize(std::min(update.births.size(), room));
  return update;
}

}  // namespace kdt
