#include "hybrid/block.h"

namespace kdt {

namespace {

std::uint8_t state_of(const Block& block) {
  if (block.intra) return 5;
  if (block.motion.guide != Motion::still) return 3 + block.has_residual;
  return block.has_residual ? 2 : block.motion.origin == Origin::background;
}

std::uint8_t density_of(const Unit& unit, int log_size) {
  if (unit.count == 0) return 0;
  const int per_64_samples = unit.count << 6 >> 2 * log_size;
  return 1 + (per_64_samples >= 2) + (per_64_samples >= 6) + (per_64_samples >= 14) +
         (per_64_samples >= 30);
}

}  // namespace

void record_block(const Block& block, Grid<CellInfo>& cells) {
  CellInfo info{block.motion,    block.log_size,     block.qp, block.intra,
                block.quartered, block.has_residual, 0,        block.luma_modes};
  info.state = state_of(block);
  const int span = block.size() / cell_side;
  // By quarter of the block.
  std::array<std::uint8_t, 4> coded_planes{};
  std::array<std::uint8_t, 4> densities{};
  for (int plane = 0; plane < 3 && block.has_residual; ++plane) {
    for (int quarter = 0; quarter < 4; ++quarter) {
      const Unit& unit = block.units[plane][quarter % block.unit_count(plane)];
      const int part = span == 1 ? 0 : quarter;
      coded_planes[part] |= (unit.count > 0) << plane;
      if (plane > 0) continue;
      densities[part] =
          std::max(densities[part], density_of(unit, block.unit_place(0, 0).log_size));
    }
  }
  for (int row = 0; row < span; ++row) {
    CellInfo* line = &cells(block.x / cell_side, block.y / cell_side + row);
    for (int column = 0; column < span; ++column) {
      const int part = 2 * (2 * row >= span) + (2 * column >= span);
      info.coded_planes = coded_planes[part];
      info.density = densities[part];
      line[column] = info;
    }
  }
}

}  // namespace kdt
