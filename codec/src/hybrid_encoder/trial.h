#pragma once

#include <limits>
#include <vector>

#include "hybrid/block_syntax.h"
#include "hybrid_encoder/picture_task.h"

namespace kdt {

/// One way to code a block. Its units point into its own list of multiples.
struct Trial {
  void start(const Block& shape) {
    block = shape;
    multiples.clear();
    bits = error = 0;
  }
  float cost() const { return bits + error; }

  Block block;
  /// Once it is going to have a residual.
  UnitClues clues;
  std::vector<std::int16_t> multiples;
  float bits = 0;
  /// Weighted.
  float error = std::numeric_limits<float>::infinity();
};

/// A unit's weighted error, and the weight that its errors have on average.
struct UnitError {
  float weighted = 0;
  float weight = 0;
};

/// What the searches for intra and inter blocks share: measuring errors and finding residuals.
class ResidualSearch {
 public:
  ResidualSearch(const PictureTask& task, const PictureModels& models)
      : task_(task), models_(models) {}

  UnitError error_of(const UnitPlace& place, ConstView samples) const;
  /// The sum of the magnitudes of a unit's coefficients, a quick guide to its cost.
  float magnitude(const UnitPlace& place, int kind, ConstView prediction) const;

  /// Sets the trial's QP for a weight, and its clues, and returns the bits for the QP.
  float choose_qp(Trial& trial, const Surroundings& around, float weight, int expected) const;

  /// Finds a unit's coefficients, if any pay, and books its bits and remaining error. It tries
  /// `kinds` kinds of transform.
  void code_unit(Trial& trial, int plane, int index, ConstView prediction, int kinds) const;
  /// Adds the residual that code_unit() found.
  void add_residual(const Trial& trial, int plane, int index, View samples) const;

 private:
  const PictureTask& task_;
  const PictureModels& models_;
};

}  // namespace kdt
