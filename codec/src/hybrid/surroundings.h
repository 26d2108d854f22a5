#pragma once

#include "hybrid/clues.h"

namespace kdt {

/// What the contexts and candidates of a block's syntax come from: the cells to its left and above,
/// and the triangle at its centre.
struct Surroundings {
  Surroundings(const CodedPicture& of, int x, int y, int block_log_size);

  template <class Predicate>
  int count(Predicate holds) const {
    return (left != nullptr && holds(*left)) + (above != nullptr && holds(*above));
  }
  template <class Predicate>
  int count_inter(Predicate holds) const {
    return count([&](const CellInfo& cell) { return !cell.intra && holds(cell.motion); });
  }

  int log_size;
  bool has_second_reference;
  const CellInfo* left = nullptr;
  const CellInfo* above = nullptr;
  /// The vertices that the block may follow: those that its neighbours follow, then its triangle's
  /// corners, nearest first. No two have the same offsets.
  std::array<std::int16_t, 5> vertices{};
  int vertex_count = 0;
  int vertices_from_neighbours = 0;
  /// 2 if a vertex lies in or next to the block, 1 if it is a little further, or else 0.
  int vertex_nearness = 0;

  /// What the references foretell about one guide. The foregrounds are measured when first asked
  /// for, since most guides never get that far.
  struct Prospect {
    OffsetPair offsets;
    int mismatch = 0;
    int distance = 0;
    mutable std::array<int, 2> foregrounds{-1, -1};
  };
  const Prospect& prospect(int guide) const;
  int foreground(const Prospect& of, int reference) const;
  /// The least mismatch of the vertices from one on.
  int least_mismatch(int first_vertex) const;

  const CodedPicture& picture;
  Clues clues;
  int rank;
  bool lies_between;
  std::array<int, 2> side_states{cell_states - 1, cell_states - 1};
  std::array<int, 2> reference_states{cell_states - 1, cell_states - 1};
  int reference_sizes = 0;
  int density = 0;
  /// Still, the warp, and then the vertices.
  std::array<Prospect, 7> prospects;
  int least_moving_mismatch = largest_mismatch;

 private:
  void gather_clues(int x, int y);
};

/// What the units of a block share.
struct UnitClues {
  UnitClues() = default;
  /// The block's prediction and QP must be settled.
  UnitClues(const Surroundings& around, const Block& block);

  /// The grain of an intra block is that of each unit's direction.
  UnitClues for_unit(const Block& block, int index) const;

  int rank = 0;
  int kind = 0;
  int mismatch = 0;
  int density = 0;
  int grain = 0;
  /// By plane.
  std::array<int, 3> coded_sides{};
  int sides_with_residual = 0;
};

/// Still, moving or intra.
inline int kind_of(const Block& block) {
  return block.intra ? 2 : int{block.motion.guide != Motion::still};
}

}  // namespace kdt
