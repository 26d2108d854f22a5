#pragma once

/// The classes into which measurements are sorted, to serve as contexts.

#include <algorithm>
#include <bit>
#include <cstdlib>

namespace kdt {

/// What kind of picture it is; see CodedPicture::rank().
inline constexpr int rank_count = 9;
/// How a cell was coded, or that there is none; see CellInfo::state().
inline constexpr int cell_states = 7;
/// Still, moving or intra.
inline constexpr int unit_kinds = 3;
/// Which way the prediction's texture runs: from level lines to upright ones, or flat.
inline constexpr int grain_classes = 6;
/// The running mean of the levels in a scan.
inline constexpr int recent_classes = 8;

/// 0, 1, 2 to 3, 4 to 7 and so on.
inline constexpr int size_classes = 8;
constexpr int size_class(int value) {
  return std::min<int>(std::bit_width<unsigned>(value < 0 ? -value : value), size_classes - 1);
}

/// How many luma coefficients a cell has.
inline constexpr int density_classes = 6;

/// From a vertex to a square, in cells.
inline constexpr int distance_classes = 5;

/// A mismatch is a difference between two pictures, in quarters of an octave, relative to the
/// quantiser's step. 0 is next to nothing.
inline constexpr int largest_mismatch = 35;
inline constexpr int mismatch_classes = 9;
constexpr int mismatch_class(int mismatch) { return mismatch / 4; }

/// How one mismatch compares with another.
inline constexpr int lead_classes = 13;
constexpr int lead_class(int own, int rival) {
  const int gap = std::abs(own - rival);
  const int steps = std::min(gap <= 2 ? gap : (gap + 3) / 2, lead_classes / 2);
  return lead_classes / 2 + (own < rival ? -steps : steps);
}

}  // namespace kdt
