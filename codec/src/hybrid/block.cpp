#include "hybrid/block.h"

namespace kdt {

void record_block(const Block& block, Grid<CellInfo>& cells) {
  CellInfo info{block.motion,    block.log_size,     block.qp, block.intra,
                block.quartered, block.has_residual, 0,        block.luma_modes};
  const int span = block.size() / cell_side;
  // By quarter of the block.
  std::array<std::uint8_t, 4> coded_planes{};
  for (int plane = 0; plane < 3 && block.has_residual; ++plane) {
    for (int quarter = 0; quarter < 4; ++quarter) {
      const Unit& unit = block.units[plane][quarter % block.unit_count(plane)];
      coded_planes[span == 1 ? 0 : quarter] |= (unit.count > 0) << plane;
    }
  }
  for (int row = 0; row < span; ++row) {
    CellInfo* line = &cells(block.x / cell_side, block.y / cell_side + row);
    for (int column = 0; column < span; ++column) {
      info.coded_planes = coded_planes[2 * (2 * row >= span) + (2 * column >= span)];
      line[column] = info;
    }
  }
}

}  // namespace kdt
