#pragma once

#include <cmath>

#include "hybrid_encoder/half_samples.h"
#include "hybrid_encoder/picture_task.h"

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
class CellCosts {
 public:
  CellCosts(const PictureTask& task, const PlannedPicture& plan,
            const std::array<HalfSamples*, 2>& references);

  /// Marks the cells that motion might help. The other functions are for those only.
  const Grid<std::uint8_t>& active() const { return active_; }
  /// Standing still, or intra.
  float unmoved(int column, int row) const { return unmoved_(column, row); }
  float shifted(int column, int row, const OffsetPair& offsets) const;
  float warped(int column, int row, const std::array<TriangleWarp, 2>& warps) const;

 private:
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
  Grid<std::uint8_t> active_;
  Grid<float> unmoved_;
};

}  // namespace kdt
