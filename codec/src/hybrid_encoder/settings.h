#pragma once

#include <string>
#include <vector>

#include "format/features.h"
#include "kdt/codec.h"

namespace kdt {

/// A cost in bits that grows with a block's area.
struct Threshold {
  float per_block = 0;
  float per_sample = 0;
};

/// How hard the hybrid encoder tries, and with which tools.
struct HybridSettings {
  /// Throws UsageError for a tool that does not exist.
  HybridSettings(const EncoderOptions& options, const VideoFormat& format);
  static std::vector<std::string> tool_names();

  HybridFeatures features() const {
    return {true, shared_background, refined_paths, cut_outs, curved_paths};
  }

  /// The squared error, in 8-bit samples, that one bit must remove from a picture that nothing
  /// refers to.
  double error_per_bit_at(double crf) const;
  /// A threshold for a square, as this preset applies it.
  float limit(Threshold threshold, int log_size) const {
    return impatience *
           (threshold.per_block + threshold.per_sample * static_cast<float>(1 << 2 * log_size));
  }

  bool live = false;
  int gop = 250;

  // Tools, each of which can be switched off.
  bool reordering = true;
  bool background = true;
  bool shared_background = true;
  bool importance = true;
  bool temporal_filter = true;
  bool repeats = true;
  bool motion = true;
  bool warping = true;
  bool tearing = true;
  bool inheritance = true;
  bool curved_paths = true;
  bool refined_paths = true;
  bool cut_outs = true;
  bool sine_transforms = true;
  bool deblocking = true;
  bool wiener = true;

  /// Distinct pictures from one picture of the highest tier to the next.
  int group_size = 32;
  /// Groups that are analysed beyond the one being coded.
  int groups_ahead = 3;
  /// Pictures on each side that the temporal filter blends into one of the highest tier.
  int filter_radius = 4;
  /// Rounds of adding, refining and pruning vertices.
  int mesh_rounds = 1;
  /// Cells that block matching improves by fewer bits than this are left out of the mesh's search.
  float least_motion_gain = 0.7F;
  /// The search warps the quarters of a cell apart if offsets change by a pixel over this many.
  int bend_pixels = 12;
  /// With more cells in motion, the mesh is fitted to a half or a quarter of them.
  int most_active_cells = 2500;
  /// The most cells by which a vertex's offsets are judged.
  int most_users = 48;
  /// Whether a vertex's two offsets are also refined one at a time, and again after a birth nearby.
  bool thorough_refining = true;
  /// How many of the vertices that a block could follow are tried.
  int vertex_trials = 8;
  /// How many of the best candidates have their paths refined, and are tried as cut-outs.
  int polished_candidates = 3;
  /// How many candidates get a residual before one is chosen.
  int inter_trials = 2;
  int intra_trials = 2;
  int transform_trials = 2;
  /// Scales the thresholds below which a search gives up early.
  float impatience = 0.6F;
  /// Makes up for some of the PSNR that giving up early loses at a given CRF.
  double crf_offset = 0;
};

}  // namespace kdt
