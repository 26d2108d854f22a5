#pragma once

#include "hybrid_encoder/predictions.h"
#include "hybrid_encoder/trial.h"

namespace kdt {

/// Finds the best way to predict a block from other pictures.
class InterSearch {
 public:
  /// Blocks without a cell that is marked in `may_move` stand still.
  InterSearch(const PictureTask& task, const PictureModels& models,
              const Grid<std::uint8_t>& may_move)
      : task_(task),
        models_(models),
        may_move_(may_move),
        residuals_(task, models),
        predictions_(task) {}

  void start_tree() { predictions_.start_tree(); }
  /// Replaces `best`. If that has a residual, its samples are left in `reconstructed`.
  void search(const Block& shape, const Surroundings& around, int expected_qp, Trial& best,
              TreeSamples& reconstructed);

  /// The samples of a block that search() returned without a residual.
  ConstView prediction(const Block& block, int plane) {
    return predictions_.samples(block.motion, plane, block.x, block.y);
  }
  /// How much the last block's quarters would gain if each had the best of its candidates.
  float gain_from_quarters() const { return gain_from_quarters_; }
  /// The highest weighted error of a cell of the last block, before any residual.
  float worst_cell() const { return worst_cell_; }
  /// See ResidualSearch::magnitude(); for the luma of a block of at most the largest transform.
  float magnitude(const Block& block) {
    return residuals_.magnitude({0, block.x, block.y, block.log_size}, 0, prediction(block, 0));
  }

 private:
  struct Candidate {
    Motion motion;
    float bits;
    /// With the bits.
    float eventual;
    Predictions::QuarterCosts quarters;
  };

  bool may_move(const Rectangle& area) const;
  void list_candidates(const Block& shape, const Surroundings& around);
  void polish_candidates(const Block& shape, const Surroundings& around);
  void try_residual(const Block& shape, const Candidate& candidate, bool quartered, int kinds,
                    const Surroundings& around, int expected_qp, Trial& best);
  void reconstruct(Trial& trial, TreeSamples& out);

  const PictureTask& task_;
  const PictureModels& models_;
  const Grid<std::uint8_t>& may_move_;
  ResidualSearch residuals_;
  Predictions predictions_;
  std::vector<Candidate> candidates_;
  Trial trial_;
  Trial with_residual_;
  float gain_from_quarters_ = 0;
  float worst_cell_ = 0;
};

}  // namespace kdt
