#include "hybrid/surroundings.h"

namespace kdt {

Surroundings::Surroundings(const CodedPicture& of, int x, int y, int block_log_size)
    : log_size(block_log_size),
      has_second_reference(of.mesh.times.has_second()),
      picture(of),
      clues(of, x, y, block_log_size),
      rank(of.rank()),
      lies_between(of.mesh.times.lies_between()) {
  const int column = x / cell_side;
  const int row = y / cell_side;
  const int half_span = (1 << log_size) / cell_side / 2;
  if (column > 0) left = &picture.cells(column - 1, row + half_span);
  if (row > 0) above = &picture.cells(column + half_span, row - 1);
  if (left != nullptr) side_states[0] = left->state;
  if (above != nullptr) side_states[1] = above->state;
  for (const CellInfo* cell : {left, above}) density += cell != nullptr ? cell->density : 0;
  density = (density + 1) / 2;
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
  if (picture.has_clues()) gather_clues(x, y);
}

void Surroundings::gather_clues(int x, int y) {
  const int half = 1 << (log_size - 1);
  const int column = (x + half) / cell_side;
  const int row = (y + half) / cell_side;
  for (int k = 0; k < 2; ++k) {
    const CellInfo& cell = picture.references[k]->cells(column, row);
    reference_states[k] = cell.state;
    reference_sizes += cell.log_size - cell_log;
    const Offset warp_32nds =
        picture.field.at(column, row).warps[k].offset_32nds(x + half, y + half);
    prospects[1].offsets[k] = {warp_32nds.x >> 3, warp_32nds.y >> 3};
  }
  for (int i = 0; i < vertex_count; ++i) {
    const GridPoint at = picture.mesh.shape.point(vertices[i]);
    const int gap = std::max(std::abs(at.x - x - half), std::abs(at.y - y - half)) - half;
    prospects[2 + i].offsets = picture.mesh.offsets[vertices[i]];
    prospects[2 + i].distance = (gap > 0) + (gap > 8) + (gap > 20) + (gap > 44);
  }
  prospects[0].mismatch = clues.mismatch({});
  // Where the references are the same, nothing is likely to have moved.
  if (lies_between && prospects[0].mismatch == 0) return;
  for (int i = 1; i < 2 + vertex_count; ++i) {
    prospects[i].mismatch = clues.mismatch(prospects[i].offsets);
    least_moving_mismatch = std::min(least_moving_mismatch, prospects[i].mismatch);
  }
}

const Surroundings::Prospect& Surroundings::prospect(int guide) const {
  if (guide < 0) return prospects[guide == Motion::warp];
  return prospects[2 + (std::ranges::find(vertices, guide) - vertices.begin())];
}

int Surroundings::foreground(const Prospect& of, int reference) const {
  int& known = of.foregrounds[reference];
  if (known >= 0) return known;
  return known = picture.has_clues() ? clues.foreground(reference, of.offsets[reference]) : 0;
}

int Surroundings::least_mismatch(int first_vertex) const {
  int least = largest_mismatch;
  for (int i = first_vertex; i < vertex_count; ++i)
    least = std::min(least, prospects[2 + i].mismatch);
  return least;
}

UnitClues::UnitClues(const Surroundings& around, const Block& block)
    : rank(around.rank), kind(kind_of(block)), density(around.density) {
  for (int plane = 0; plane < 3; ++plane) {
    coded_sides[plane] =
        around.count([&](const CellInfo& cell) { return (cell.coded_planes >> plane & 1) != 0; });
  }
  for (const CellInfo* cell : {around.left, around.above})
    sides_with_residual = 2 * sides_with_residual + (cell != nullptr && cell->has_residual);
  const CodedPicture& picture = around.picture;
  if (block.intra || !picture.features.mixed_models) return;
  const Surroundings::Prospect& prospect = around.prospect(block.motion.guide);
  const int reference = block.motion.origin == Origin::second;
  const int against_picture = block.motion.origin == Origin::both && around.lies_between
                                  ? prospect.mismatch
                                  : around.foreground(prospect, reference);
  mismatch = mismatch_class(
      std::clamp(against_picture + 2 * (picture.header.qp - block.qp) / 3, 0, largest_mismatch));
  grain = around.clues.grain(block.motion.origin == Origin::background
                                 ? *picture.background
                                 : picture.references[reference]->image,
                             prospect.offsets[reference]);
}

UnitClues UnitClues::for_unit(const Block& block, int index) const {
  if (!block.intra) return *this;
  UnitClues clues = *this;
  const int mode = block.luma_modes[index];
  const int off_level = std::abs(mode - intra::horizontal);
  const int off_upright = std::abs(mode - intra::vertical);
  clues.grain = mode < intra::first_direction
                    ? grain_classes - 1
                    : (off_level > 3) + (off_level > 10) + (off_upright <= 10) + (off_upright <= 3);
  return clues;
}

}  // namespace kdt
