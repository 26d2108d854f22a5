#include "hybrid_encoder/settings.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

namespace kdt {
namespace {

/// How much waits in the look-ahead: 64 pictures of 1080p, and no fewer of any size.
constexpr std::int64_t look_ahead_pixels = 64LL * 1920 * 1080;
constexpr int least_look_ahead = 64;

struct Tool {
  const char* name;
  bool HybridSettings::* enabled;
};

constexpr std::array<Tool, 16> tools{{
    {"reordering", &HybridSettings::reordering},
    {"background", &HybridSettings::background},
    {"shared-background", &HybridSettings::shared_background},
    {"importance", &HybridSettings::importance},
    {"temporal-filter", &HybridSettings::temporal_filter},
    {"repeats", &HybridSettings::repeats},
    {"motion", &HybridSettings::motion},
    {"warping", &HybridSettings::warping},
    {"tearing", &HybridSettings::tearing},
    {"inheritance", &HybridSettings::inheritance},
    {"curved-paths", &HybridSettings::curved_paths},
    {"refined-paths", &HybridSettings::refined_paths},
    {"cut-outs", &HybridSettings::cut_outs},
    {"sine-transforms", &HybridSettings::sine_transforms},
    {"deblocking", &HybridSettings::deblocking},
    {"wiener", &HybridSettings::wiener},
}};

}  // namespace

HybridSettings::HybridSettings(const EncoderOptions& options, const VideoFormat& format)
    : live(options.live), gop(options.gop) {
  if (options.preset == Preset::fast) {
    groups_ahead = 1;
    filter_radius = 2;
    inter_trials = intra_trials = transform_trials = 1;
    impatience = 3;
    crf_offset = -1.2;
    least_motion_gain = 1;
    polished_candidates = 1;
    bend_pixels = 0;
    most_users = 32;
    most_active_cells = 400;
    thorough_refining = false;
    vertex_trials = 5;
  } else if (options.preset == Preset::slow) {
    groups_ahead = 4;
    filter_radius = 8;
    mesh_rounds = 3;
    polished_candidates = 5;
    inter_trials = 4;
    intra_trials = 4;
    transform_trials = 4;
    impatience = 0.3F;
    least_motion_gain = 0.3F;
    bend_pixels = 16;
    most_users = 200;
    most_active_cells = 8000;
  }
  for (const std::string& name : options.disabled_tools) {
    const auto* tool = std::ranges::find(tools, name, &Tool::name);
    if (tool == tools.end()) {
      throw UsageError(fmt::format("there is no tool called \"{}\"; the tools are {}", name,
                                   fmt::join(tool_names(), ", ")));
    }
    this->*tool->enabled = false;
  }
  shared_background = shared_background && background && options.share_background;
  cut_outs = cut_outs && background;
  const std::int64_t pixels = std::int64_t{format.width} * format.height;
  const auto room =
      static_cast<int>(std::max<std::int64_t>(look_ahead_pixels / pixels, least_look_ahead));
  if (room < 3 * group_size) group_size /= 2;
  groups_ahead = std::min(groups_ahead, room / group_size - 2);
  if (live) reordering = temporal_filter = false;
}

std::vector<std::string> HybridSettings::tool_names() {
  std::vector<std::string> names(tools.size());
  std::ranges::transform(tools, names.begin(), &Tool::name);
  return names;
}

double HybridSettings::error_per_bit_at(double crf) const {
  // Fitted to x264's PSNR at the same CRF.
  return 85 * std::exp2((crf + crf_offset - 23) / 2.45);
}

}  // namespace kdt
