#pragma once

#include "hybrid/intra.h"
#include "hybrid_encoder/predictions.h"
#include "hybrid_encoder/trial.h"

namespace kdt {

/// Finds the best way to predict a block from its neighbours. It works in the picture itself, and
/// leaves the block's samples there undefined.
class IntraSearch {
 public:
  IntraSearch(const PictureTask& task, const PictureModels& models)
      : task_(task), models_(models), residuals_(task, models) {}

  /// Replaces `best`, and its samples in `reconstructed`, if intra prediction is cheaper. It gives
  /// up early unless it comes near `rival_magnitude`; see ResidualSearch::magnitude().
  void search(const Block& shape, const Surroundings& around, int expected_qp,
              float rival_magnitude, Trial& best, TreeSamples& reconstructed);

 private:
  struct RankedMode {
    float cost;
    int mode;
    auto operator<=>(const RankedMode&) const = default;
  };

  bool rank_modes(const IntraPredictor& predictor, const UnitPlace& place,
                  const LikelyModes& likely, float rival_magnitude);
  bool code_luma(int index, const Surroundings& around, float rival_magnitude);
  void code_chroma();
  void try_block(const Block& shape, bool quartered, const Surroundings& around, int expected_qp,
                 float rival_magnitude, Trial& best, TreeSamples& reconstructed);

  const PictureTask& task_;
  const PictureModels& models_;
  ResidualSearch residuals_;
  /// Turns a sum of magnitudes into bits, for the block in hand.
  float bits_per_magnitude_ = 0;
  std::vector<RankedMode> ranking_;
  /// The block so far, one way to go on, and the best way.
  Trial trial_;
  Trial attempt_;
  Trial best_attempt_;
};

}  // namespace kdt
