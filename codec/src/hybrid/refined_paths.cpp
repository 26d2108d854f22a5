#include "hybrid/refined_paths.h"

#include "hybrid/inter.h"
#include "kernels/picture_kernels.h"

namespace kdt {
namespace {

/// Keeps noise in a flat cell from moving it; in the units of FlowSums.
constexpr std::int64_t inertia = 4096;
/// A straight line describes a picture no further than this.
constexpr int largest_nudge_32nds = 64;
/// A smaller nudge is not worth another reading of the references.
constexpr int least_nudge_32nds = 4;
/// Slopes measured over two samples come out too gentle, so a whole step would overshoot.
constexpr int step_32nds = 26;

}  // namespace

Offset path_nudge_32nds(const CodedPicture& picture, int guide, int column, int row) {
  constexpr int reach = flow_margin + 1;
  constexpr Extent extent{17, cell_side + 2 * reach + 1};
  std::array<std::array<Sample, extent.width * extent.height>, 2> spare;
  const auto window = [&](int k) -> EighthWindow {
    const Offset shift = picture.offset_32nds(guide, k, column, row);
    const Offset eighths{(shift.x + 2) >> 2, (shift.y + 2) >> 2};
    return {picture.references[k]->image.planes[0].window(
                {column * cell_side - reach + (eighths.x >> 3),
                 row * cell_side - reach + (eighths.y >> 3), extent.width, extent.height},
                spare[k].data()),
            eighths.x & 7, eighths.y & 7};
  };
  const FlowSums sums = picture_kernels().flow_sums(window(0), window(1));
  const std::int64_t across = sums.across_across + inertia;
  const std::int64_t down = sums.down_down + inertia;
  const std::int64_t both = sums.across_down;
  const std::int64_t determinant = across * down - both * both;
  const auto solved = [&](std::int64_t numerator) {
    return static_cast<int>(std::clamp<std::int64_t>(step_32nds * numerator / determinant,
                                                     -largest_nudge_32nds, largest_nudge_32nds));
  };
  const Offset nudge{solved(down * sums.across_gap - both * sums.down_gap),
                     solved(across * sums.down_gap - both * sums.across_gap)};
  return std::abs(nudge.x) + std::abs(nudge.y) < least_nudge_32nds ? Offset{} : nudge;
}

void predict_nudged(const CodedPicture& picture, int guide, int column, int row, Offset nudge_32nds,
                    View out) {
  const Rectangle cell{column * cell_side, row * cell_side, cell_side, cell_side};
  std::array<Sample, cell_side * cell_side> buffer;
  const View second{buffer.data(), cell_side};
  predict_from(picture, guide, 0, 0, cell, out, nudge_32nds);
  predict_from(picture, guide, 1, 0, cell, second, Offset{} - nudge_32nds);
  picture_kernels().average(out, second, cell.extent(), out);
}

}  // namespace kdt
