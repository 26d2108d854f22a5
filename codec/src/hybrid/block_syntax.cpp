#include "hybrid/block_syntax.h"

namespace kdt {
namespace {

/// The direction that lies `steps` further clockwise; the two outer diagonals are one line.
int turned(int direction, int steps) {
  constexpr int turn = intra::last_direction - intra::first_direction;
  return intra::first_direction + (direction - intra::first_direction + steps + turn) % turn;
}

}  // namespace

Surroundings::Surroundings(const CodedPicture& picture, int x, int y, int block_log_size)
    : log_size(block_log_size), has_second_reference(picture.mesh.times.has_second()) {
  const int column = x / cell_side;
  const int row = y / cell_side;
  const int half_span = (1 << log_size) / cell_side / 2;
  if (column > 0) left = &picture.cells(column - 1, row + half_span);
  if (row > 0) above = &picture.cells(column + half_span, row - 1);
  if (picture.is_intra()) return;

  const MotionMesh& mesh = picture.mesh;
  const auto offer = [&](int id) {
    const auto is_alike = [&](int other) { return mesh.offsets[other] == mesh.offsets[id]; };
    if (mesh.offsets[id] == OffsetPair{} ||
        std::any_of(vertices.begin(), vertices.begin() + vertex_count, is_alike))
      return;
    vertices[vertex_count++] = static_cast<std::int16_t>(id);
  };
  for (const CellInfo* cell : {left, above}) {
    if (cell != nullptr && !cell->intra && cell->motion.guide >= 0) offer(cell->motion.guide);
  }
  vertices_from_neighbours = vertex_count;

  const int half = 1 << (log_size - 1);
  // Distances are to the farther axis, since blocks are squares.
  std::array<std::pair<int, int>, 3> corners;
  std::ranges::transform(picture.field.at(column + half_span, row + half_span).vertices,
                         corners.begin(), [&](int id) {
                           const int dx = std::abs(mesh.shape.point(id).x - x - half);
                           const int dy = std::abs(mesh.shape.point(id).y - y - half);
                           if (id >= MotionMesh::corner_count) {
                             const int gap = std::max(dx, dy) - half;
                             vertex_nearness = std::max(vertex_nearness, (gap <= 6) + (gap <= 24));
                           }
                           return std::pair(dx * dx + dy * dy, id);
                         });
  std::ranges::sort(corners);
  for (const auto& [distance, id] : corners) offer(id);
}

LikelyModes::LikelyModes(const Surroundings& around, const Block& block, int quarter) {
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
