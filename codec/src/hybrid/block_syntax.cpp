#include "hybrid/block_syntax.h"

namespace kdt {
namespace {

/// The direction that lies `steps` further clockwise; the two outer diagonals are one line.
int turned(int direction, int steps) {
  constexpr int turn = intra::last_direction - intra::first_direction;
  return intra::first_direction + (direction - intra::first_direction + steps + turn) % turn;
}

}  // namespace

LikelyModes::LikelyModes(const Surroundings& around, const Block& block, int quarter)
    : unit_size(block.unit_place(0, 0).log_size - smallest_transform_log), density(around.density) {
  const auto from = [](const CellInfo* cell, int its_quarter) {
    return cell != nullptr ? int{cell->luma_modes[its_quarter]} : intra::planar;
  };
  const int left = quarter & 1 ? block.luma_modes[quarter - 1] : from(around.left, quarter + 1);
  const int above = quarter & 2 ? block.luma_modes[quarter - 2] : from(around.above, quarter + 2);
  int filled = 0;
  const auto offer = [&](int mode) {
    if (filled < count && std::count(modes.begin(), modes.begin() + filled, mode) == 0) {
      modes[filled++] = static_cast<std::uint8_t>(mode);
    }
  };
  offer(intra::planar);
  for (const int steps : {0, -1, 1, -2, 2}) {
    for (const int mode : {left, above}) {
      if (mode >= intra::first_direction) offer(steps == 0 ? mode : turned(mode, steps));
    }
    if (steps == 1) offer(intra::flat);
  }
  for (const int mode :
       {intra::vertical, intra::horizontal, intra::vertical - 4, intra::vertical + 4})
    offer(mode);
  neighbours_agree = std::abs(left - above) <= 2;
  directional_neighbours = (left >= intra::first_direction) + (above >= intra::first_direction);
}

std::array<std::uint8_t, 5> chroma_modes(int luma_mode) {
  const auto unless_luma = [&](int mode) {
    return static_cast<std::uint8_t>(mode == luma_mode ? intra::flat : mode);
  };
  return {intra::from_luma, static_cast<std::uint8_t>(luma_mode), unless_luma(intra::planar),
          unless_luma(intra::vertical), unless_luma(intra::horizontal)};
}

int expected_qp(const Surroundings& around, int last_qp) {
  for (const CellInfo* cell : {around.left, around.above}) {
    if (cell != nullptr && cell->has_residual) return cell->qp;
  }
  return last_qp;
}

}  // namespace kdt
