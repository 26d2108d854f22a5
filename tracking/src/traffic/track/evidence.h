#pragma once

#include "traffic/boxes.h"

namespace kdt::traffic {

/// Judges a detector's scores, which mean different things for different sizes and detectors.
class ScoreScale {
 public:
  explicit ScoreScale(const Box& picture) : side_px_(std::max(picture.width(), picture.height())) {}

  void note(const Detection& detection) { best_score_ = std::max(best_score_, detection.score); }
  /// The score as a multiple of the least at which a box of this size is usually real.
  double strength(const Detection& detection) const;
  /// Whether it may start a track by itself.
  bool is_strong(const Detection& detection) const;

 private:
  double side_px_;
  double best_score_ = 0;
};

/// What speaks for and against a track being one real road user.
struct Evidence {
  /// From 0 to 1. `detector_recall` is the share of moving things that the detector finds.
  double confidence(double detector_recall) const;

  /// The runs of the detector in which nothing hid it, those that found it, and the sum of the
  /// strengths that they gave.
  int runs = 0;
  int hits = 0;
  double strength = 0;
  /// How far it has gone while it was measured where it was expected, in its own sizes.
  Point travel_sizes;
  double farthest_sizes = 0;
  /// How long it has been seen, and how much of that within another track that moved with it.
  double seen_s = 0;
  double nested_s = 0;
};

}  // namespace kdt::traffic
