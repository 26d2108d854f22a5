#pragma once

/// A picture is cut into trees of 64x64 pixels, and each tree into square blocks down to one cell.

#include <array>
#include <cstdint>
#include <vector>

#include "hybrid/image.h"
#include "kernels/tables.h"

namespace kdt {

inline constexpr int tree_log = 6;
inline constexpr int tree_side = 1 << tree_log;
inline constexpr int cell_log = 3;
static_assert(1 << cell_log == cell_side);

constexpr int trees_covering(int pixels) { return (pixels + tree_side - 1) / tree_side; }

/// Calls visit(column, row) for each cell of an area that is made of whole cells.
template <class Visit>
void for_each_cell(const Rectangle& area, const Visit& visit) {
  for (int y = area.y; y < area.y + area.height; y += cell_side) {
    for (int x = area.x; x < area.x + area.width; x += cell_side)
      visit(x / cell_side, y / cell_side);
  }
}

/// What a block is predicted from: the picture's first reference, its second, their mean, or the
/// background, which never moves.
enum class Origin : std::uint8_t { first, second, both, background };

/// A block has no vector of its own. It stands still, follows the mesh's warp, or tears loose from
/// its triangle and moves with one vertex.
struct Motion {
  static constexpr std::int16_t still = -2;
  static constexpr std::int16_t warp = -1;

  /// One of the above, or a vertex's id.
  std::int16_t guide = still;
  Origin origin = Origin::first;
  /// Only if it moves; see cut_out.h.
  bool cut_out = false;

  bool operator==(const Motion&) const = default;
};

/// The directions run clockwise from the lower left diagonal to the upper right one.
namespace intra {
inline constexpr int planar = 0;
inline constexpr int flat = 1;
inline constexpr int first_direction = 2;
inline constexpr int horizontal = 18;
inline constexpr int diagonal = 34;
inline constexpr int vertical = 50;
inline constexpr int last_direction = 66;
inline constexpr int luma_mode_count = 67;
/// Chroma only: a linear function of the decoded luma.
inline constexpr int from_luma = 67;
}  // namespace intra

inline constexpr int max_qp = 71;
inline constexpr int qp_per_step = 2;

/// The bases across and down of each kind of luma transform. Chroma always has the first.
inline constexpr std::array<std::array<Basis, 2>, 6> transform_kinds{{
    {Basis::cosine, Basis::cosine},
    {Basis::sine, Basis::sine},
    {Basis::flipped_sine, Basis::sine},
    {Basis::sine, Basis::flipped_sine},
    {Basis::flipped_sine, Basis::flipped_sine},
    {Basis::identity, Basis::identity},
}};

/// One transform's coefficients.
struct Unit {
  /// Where they start in their tree's list, and how many there are. The last is not zero.
  std::int32_t first = 0;
  std::int16_t count = 0;
  std::uint8_t kind = 0;
};

/// A unit's square, in its plane's own samples.
struct UnitPlace {
  int plane = 0;
  int x = 0;
  int y = 0;
  int log_size = 0;

  int size() const { return 1 << log_size; }
};

struct Block {
  std::int16_t x = 0;
  std::int16_t y = 0;
  std::uint8_t log_size = 0;
  bool intra = false;
  /// Luma has four transforms, and in an intra block, which is then one cell, four modes. Chroma
  /// follows unless that would take it below 4x4. Always so in the largest blocks.
  bool quartered = false;
  bool has_residual = false;
  std::uint8_t qp = 0;
  std::uint8_t chroma_mode = 0;
  std::array<std::uint8_t, 4> luma_modes{};
  Motion motion;
  /// By plane, then in Z order.
  std::array<std::array<Unit, 4>, 3> units{};

  int size() const { return 1 << log_size; }
  Rectangle area() const { return {x, y, size(), size()}; }
  int unit_count(int plane) const {
    const bool divides = plane == 0 || (log_size > cell_log && log_size < tree_log);
    return quartered && divides ? 4 : 1;
  }
  UnitPlace unit_place(int plane, int index) const {
    const int shift = subsampling_shift(plane);
    const int log = log_size - shift - (unit_count(plane) == 4);
    return {plane, (x >> shift) + ((index & 1) << log), (y >> shift) + ((index >> 1) << log), log};
  }
};

/// A tree's blocks in Z order, and their coefficients in scan order, as multiples of half a step.
struct Tree {
  std::vector<Block> blocks;
  std::vector<std::int16_t> multiples;
};

/// What later blocks and the loop filters need to know about a cell.
struct CellInfo {
  Motion motion;
  std::uint8_t log_size = 0;
  std::uint8_t qp = 0;
  bool intra = false;
  bool quartered = false;
  bool has_residual = false;
  /// A bit for each plane that has coefficients here.
  std::uint8_t coded_planes = 0;
  /// Of its quarters; planar unless it is intra.
  std::array<std::uint8_t, 4> luma_modes{};
  /// A class of how far its luma's coefficients reach along their scan, for the unit's size.
  std::uint8_t density = 0;
  /// Still from a reference, from the background, or with a residual; moving without or with one;
  /// or intra. The last of cell_states is left for no cell.
  std::uint8_t state = 0;

  bool stands_still() const { return !intra && motion.guide == Motion::still; }
  /// Such a cell is a plain copy of samples that have been filtered before.
  bool is_untouched() const { return stands_still() && coded_planes == 0; }
};

/// Enters a block in the cells that it covers.
void record_block(const Block& block, Grid<CellInfo>& cells);

}  // namespace kdt
