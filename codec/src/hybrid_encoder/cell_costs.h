#pragma once

#include <cmath>

#include "hybrid_encoder/half_samples.h"
#include "hybrid_encoder/picture_task.h"
#include "kdt_support/worker_pool.h"

namespace kdt {

/// About what a cell with this weighted squared error ends up costing. A small error is simply
/// suffered; a large one is cut down by a residual, so the cost grows ever more slowly.
inline float eventual_cost(float weighted_error) {
  constexpr float knee = 12;
  return 2 * knee * (std::sqrt(1 + weighted_error / knee) - 1);
}

/// The cost of a choice that is not worth trying.
inline constexpr float hopeless = 1e9F;

/// Estimates what each cell of luma costs under a given motion, from the best of its origins.
/// Threads may ask about different cells at once.
class CellCosts {
 public:
  CellCosts(const PictureTask& task, const PlannedPicture& plan,
            const std::array<HalfSamples*, 2>& references, WorkerPool& pool);

  const CodedPicture& picture() const { return task_.picture; }

  /// Marks the cells that motion might help.
  const Grid<std::uint8_t>& may_move() const { return may_move_; }
  /// Those of them that are measured, which the other functions are for. Where very many move, each
  /// stands for several, and so do its costs.
  float cells_per_active() const { return cells_per_active_; }
  const Grid<std::uint8_t>& active() const { return active_; }
  /// Standing still, or intra.
  float unmoved(int column, int row) const { return unmoved_(column, row); }
  float shifted(int column, int row, const OffsetPair& offsets) const;
  float warped(int column, int row, const std::array<TriangleWarp, 2>& warps) const;

 private:
  void thin_out();
  void add_errors(int x, int y, int side, Offset first_32nds, Offset second_32nds,
                  PatchErrors& errors) const;
  float cost_of(int column, int row, const PatchErrors& errors) const;
  bool is_hopeless(int column, int row, Offset first_32nds, Offset second_32nds) const;
  float shifted_32nds(int column, int row, Offset first, Offset second) const;

  /// The last few costs of a cell, under their offsets rounded to eighths of a pixel.
  struct Memo {
    static constexpr int size = 8;
    std::array<std::uint32_t, size> keys{};
    std::array<float, size> costs{};
  };

  const PictureTask& task_;
  const PlannedPicture& plan_;
  mutable Grid<Memo> memos_;
  std::array<HalfSamples*, 2> references_;
  const SearchKernels& kernels_ = search_kernels();
  Grid<std::uint8_t> may_move_;
  Grid<std::uint8_t> active_;
  float cells_per_active_ = 1;
  Grid<float> unmoved_;
};

}  // namespace kdt
