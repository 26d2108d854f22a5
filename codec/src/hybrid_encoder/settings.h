#pragma once

#include <string>
#include <vector>

#include "kdt/codec.h"

namespace kdt {

/// How hard the hybrid encoder tries, and with which tools.
struct HybridSettings {
  /// Throws UsageError for a tool that does not exist.
  explicit HybridSettings(const EncoderOptions& options);
  static std::vector<std::string> tool_names();

  bool live = false;
  int gop = 250;

  // Tools, each of which can be switched off.
  bool reordering = true;
  bool background = true;
  bool importance = true;
  bool temporal_filter = true;
  bool repeats = true;
  bool motion = true;
  bool warping = true;
  bool tearing = true;
  bool inheritance = true;
  bool sine_transforms = true;
  bool deblocking = true;
  bool wiener = true;

  /// Distinct pictures from one picture of the highest tier to the next.
  int group_size = 16;
  /// Groups that are analysed beyond the one being coded.
  int groups_ahead = 3;
  /// Pictures on each side that the temporal filter blends into one of the highest tier.
  int filter_radius = 4;
  /// Rounds of adding, refining and pruning vertices.
  int mesh_rounds = 1;
  /// How many candidates get a residual before one is chosen.
  int inter_trials = 2;
  int intra_trials = 2;
  int transform_trials = 2;
  /// Scales the thresholds below which a search gives up early.
  float impatience = 1;
};

/// The squared error, in 8-bit samples, that one bit must remove from a picture that nothing
/// refers to.
double error_per_bit_at(double crf);

}  // namespace kdt
