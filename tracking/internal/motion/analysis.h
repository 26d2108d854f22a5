#pragma once

/// The two stages in front of the coder. They see only source frames.

#include <memory>
#include <vector>

#include "kdt/graph.h"
#include "kdt/motion.h"
#include "motion/features.h"
#include "motion/motion_field.h"

namespace kdt {

struct AnalysedFrame {
  Frame frame;
  std::vector<Emphasis> emphasis;
  /// From FeatureSelector: see cell_detail() and select_features().
  Grid<float> detail;
  std::vector<Pixel> features;
  /// From BlockMatcher: where each cell was in the previous frame. Empty for the first frame.
  MotionField backward;
};

struct FeatureOptions {
  Selection selection = Selection::sobel;
  /// Points are selected on every `interval`-th frame, if `count` is above zero.
  int count = 0;
  int interval = 1;
  std::uint32_t seed = 1;
};

class FeatureSelector : public Stage<EmphasisedFrame, AnalysedFrame> {
 public:
  explicit FeatureSelector(const FeatureOptions& options) : options_(options) {}
  void push(EmphasisedFrame item, const Emit<AnalysedFrame>& emit) override;

 private:
  FeatureOptions options_;
  std::int64_t frames_seen_ = 0;
};

class BlockMatcher : public Stage<AnalysedFrame, AnalysedFrame> {
 public:
  /// See FieldSearch::still_error. With `ignores_noise` it rises to just above the sensor's noise,
  /// which is much faster on a noisy camera and misses faint motion.
  explicit BlockMatcher(float still_error, bool ignores_noise = false)
      : still_error_(still_error), ignores_noise_(ignores_noise) {}
  void push(AnalysedFrame item, const Emit<AnalysedFrame>& emit) override;

 private:
  float still_error_;
  bool ignores_noise_;
  float noise_error_ = 0;
  std::shared_ptr<const Picture> previous_;
  Plane previous_small_;
  MotionField previous_field_;
};

}  // namespace kdt
