#pragma once

#include <deque>

#include "hybrid_encoder/picture_task.h"

namespace kdt {

/// Room for one tree's samples.
class TreeSamples {
 public:
  /// A plane's samples at a position in the picture's pixels.
  View at(int plane, int x, int y) {
    const int shift = subsampling_shift(plane);
    const std::ptrdiff_t start = plane == 0 ? 0 : (3 + plane) * tree_side * tree_side / 4;
    return View{samples_.data() + start, tree_side >> shift}.at(x % tree_side >> shift,
                                                                y % tree_side >> shift);
  }

 private:
  alignas(32) std::array<Sample, tree_side * tree_side * 3 / 2> samples_;
};

/// Remembers the inter predictions of one tree's cells. A cell's prediction is the same in a block
/// of any size, so the search makes and measures each only once.
class Predictions {
 public:
  /// Of the luma of an area's quarters, or in the first of a single cell; see eventual_cost().
  using QuarterCosts = std::array<float, 4>;

  struct Errors {
    float sum = 0;
    float worst_cell = 0;
  };

  explicit Predictions(const PictureTask& task) : task_(task) {}

  void start_tree() {
    keys_.clear();
    in_use_.clear();
  }
  /// A rough one leaves its path unrefined, which is much quicker.
  QuarterCosts eventual_costs(Motion motion, const Rectangle& area, bool rough = false);
  /// Of all planes.
  Errors weighted_errors(Motion motion, const Rectangle& area);
  /// After weighted_errors() for an area that includes the position.
  ConstView samples(Motion motion, int plane, int x, int y) {
    return view(find(motion), plane, x, y);
  }

 private:
  static constexpr int cells_across = tree_side / cell_side;
  using CellValues = std::array<float, cells_across * cells_across>;

  struct Entry {
    // NOLINTNEXTLINE(modernize-use-equals-default): the samples are not to be cleared
    Entry() {}

    Motion motion;
    bool is_refined;
    /// For luma, then chroma: a bit for each cell that is done, and their weighted errors.
    std::array<std::uint64_t, 2> done{};
    std::array<CellValues, 2> errors;
    CellValues eventual;
    TreeSamples samples;
  };

  static std::uint64_t mask_of(const Rectangle& area);
  Entry& find(Motion motion, bool rough = false);
  ConstView view(Entry& entry, int plane, int x, int y) const;
  void complete(Entry& entry, const Rectangle& area, bool chroma);
  void predict(Entry& entry, const Rectangle& area, int plane);
  void derive(Entry& entry, const Rectangle& area, bool chroma);
  void measure(Entry& entry, const Rectangle& area, int plane) const;

  const PictureTask& task_;
  std::deque<Entry> entries_;
  /// Of the entries in use, to find them quickly.
  std::vector<int> keys_;
  std::vector<Entry*> in_use_;
};

}  // namespace kdt
