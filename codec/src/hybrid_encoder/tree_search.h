#pragma once

#include "hybrid_encoder/inter_search.h"
#include "hybrid_encoder/intra_search.h"

namespace kdt {

/// Cuts trees into blocks, from the top down, and reconstructs them in the picture.
class TreeSearch {
 public:
  /// `models` prices the syntax, and may learn between trees.
  TreeSearch(const PictureTask& task, const PictureModels& models,
             const Grid<std::uint8_t>& may_move)
      : task_(task), models_(models), inter_(task, models, may_move), intra_(task, models) {}

  void search(int x, int y, Tree& tree);

 private:
  /// The best undivided block of one size, while its quarters are being tried.
  struct Whole {
    Trial trial;
    TreeSamples samples;
  };

  float search_square(int x, int y, int log_size);
  float search_quarters(int x, int y, int log_size, float budget);
  bool search_whole(const Block& shape, const Surroundings& around, Whole& whole);
  void commit(Whole& whole);

  const PictureTask& task_;
  const PictureModels& models_;
  InterSearch inter_;
  IntraSearch intra_;
  std::array<Whole, tree_log - cell_log + 1> wholes_;
  Tree* tree_ = nullptr;
  int last_qp_ = 0;
};

}  // namespace kdt
