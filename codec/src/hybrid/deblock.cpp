#include "hybrid/deblock.h"

#include <cstdlib>

#include "hybrid/coefficient_syntax.h"

namespace kdt {
namespace {

struct EdgeLimits {
  /// The most that a sample may change.
  int change = 0;
  /// Sides that are rougher than this hide the step, and are left alone.
  int roughness = 0;
};

/// `after` is the first sample beyond the edge, and `across` leads away from it.
void filter_luma_line(Sample* after, std::ptrdiff_t across, EdgeLimits limits) {
  const auto p = [&](int i) -> Sample& { return after[-(i + 1) * across]; };
  const auto q = [&](int i) -> Sample& { return after[i * across]; };
  const int roughness = std::abs(p(2) - 2 * p(1) + p(0)) + std::abs(q(2) - 2 * q(1) + q(0));
  // Half of the step that remains when the slope on either side is allowed for.
  const int step = (9 * (q(0) - p(0)) - 3 * (q(1) - p(1)) + 6) / 12;
  if (roughness >= limits.roughness || std::abs(step) >= 8 * limits.change) return;
  const bool flat =
      2 * roughness + std::abs(p(3) - p(0)) + std::abs(q(3) - q(0)) < limits.roughness;
  const int limit = flat ? 2 * limits.change : limits.change;
  const int change = std::clamp(step, -limit, limit);
  const auto& shares_16ths = flat ? std::array{13, 8, 4} : std::array{11, 4, 0};
  for (int i = 0; i < 3; ++i) {
    const int share = (change * shares_16ths[i] + 8) >> 4;
    p(i) = clip_sample(p(i) + share);
    q(i) = clip_sample(q(i) - share);
  }
}

void filter_chroma_line(Sample* after, std::ptrdiff_t across, EdgeLimits limits) {
  const int step = (4 * (after[0] - after[-across]) + after[-2 * across] - after[across] + 4) >> 3;
  if (std::abs(step) >= 4 * limits.change) return;
  const int change = std::clamp(step, -limits.change, limits.change);
  after[-across] = clip_sample(after[-across] + change);
  after[0] = clip_sample(after[0] - change);
}

/// Filters the edges on one side of the cells: the left if Upright, or else the top.
template <bool Upright>
class EdgeFilter {
 public:
  explicit EdgeFilter(CodedPicture& picture) : picture_(picture) {}

  void filter_row(int row) {
    if (!Upright && row == 0) return;
    for (int column = Upright; column < picture_.cells.columns(); ++column) {
      const CellInfo& before = picture_.cells(column - Upright, row - !Upright);
      const CellInfo& after = picture_.cells(column, row);
      if (!before.is_untouched() || !after.is_untouched()) filter_edge(before, after, column, row);
    }
  }

 private:
  bool motion_differs(Motion before, Motion after, int column, int row) const {
    if (before == after || (before.guide == Motion::still && after.guide == Motion::still))
      return false;
    if (before.origin != after.origin) return true;
    const int reference = after.origin == Origin::second;
    const Offset gap = picture_.offset_32nds(before.guide, reference, column, row) -
                       picture_.offset_32nds(after.guide, reference, column, row);
    return std::abs(gap.x) + std::abs(gap.y) >= phase_count / 2;
  }

  void filter_edge(const CellInfo& before, const CellInfo& after, int column, int row) {
    const int position = (Upright ? column : row) * cell_side;
    if (position % (1 << (after.log_size - after.quartered)) != 0) return;
    const bool is_intra = before.intra || after.intra;
    int planes = is_intra ? 7 : before.coded_planes | after.coded_planes;
    if ((planes & 1) == 0 && motion_differs(before.motion, after.motion, column, row)) planes |= 1;
    if (planes == 0) return;

    const int coded_sides = before.has_residual + after.has_residual;
    const int qp =
        coded_sides == 0
            ? picture_.header.qp
            : (before.qp * before.has_residual + after.qp * after.has_residual) / coded_sides;
    for (int plane = 0; plane < 3; ++plane) {
      if ((planes >> plane & 1) == 0) continue;
      const int scale =
          half_step_16ths(picture_.qp_of(qp, plane)) * (1 + picture_.header.deblocking);
      const EdgeLimits limits{scale * (is_intra ? 14 : 10) >> 12, scale * 96 >> 12};
      const View cell = picture_.image.at(plane, column * cell_side, row * cell_side);
      const std::ptrdiff_t along = Upright ? cell.stride : 1;
      const std::ptrdiff_t across = Upright ? 1 : cell.stride;
      if (plane == 0) {
        for (int i = 0; i < cell_side; ++i) filter_luma_line(cell.data + i * along, across, limits);
      } else {
        for (int i = 0; i < cell_side / 2; ++i)
          filter_chroma_line(cell.data + i * along, across, limits);
      }
    }
  }

  CodedPicture& picture_;
};

template <bool Upright>
void filter_edges(CodedPicture& picture, WorkerPool& pool) {
  constexpr int rows_per_job = tree_side / cell_side;
  pool.for_each(trees_covering(picture.image.height()), [&](int job) {
    const int end = std::min((job + 1) * rows_per_job, picture.cells.rows());
    for (int row = job * rows_per_job; row < end; ++row)
      EdgeFilter<Upright>(picture).filter_row(row);
  });
}

}  // namespace

void deblock(CodedPicture& picture, WorkerPool& pool) {
  if (picture.header.deblocking == 0) return;
  filter_edges<true>(picture, pool);
  filter_edges<false>(picture, pool);
}

}  // namespace kdt
