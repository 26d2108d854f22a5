#pragma once

#include <array>

#include "hybrid/block.h"

namespace kdt {

/// Predicts a square from the decoded samples along its left and upper sides.
class IntraPredictor {
 public:
  /// For intra::from_luma, the square's luma has to be decoded by the time of predict().
  IntraPredictor(const Image& image, const UnitPlace& place);

  void predict(int mode, View out) const;

 private:
  /// The corner, then twice the square's side of samples, then room for the filter to overshoot.
  using Edge = std::array<Sample, 2 * largest_transform + 4>;

  void planar(View out) const;
  void flat(View out) const;
  void directional(const Edge& main, const Edge& side, int steps, View out) const;
  void blend_edges(View out) const;
  void from_luma(View out) const;

  const Image* image_;
  UnitPlace place_;
  Edge above_;
  Edge left_;
};

}  // namespace kdt
