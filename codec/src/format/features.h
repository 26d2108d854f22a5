#pragma once

namespace kdt {

/// The tools of hybrid mode that a stream may use or do without. The others need the first.
struct HybridFeatures {
  bool mixed_models = false;
  bool shared_background = false;
  bool refined_paths = false;
  bool cut_outs = false;
  bool curved_paths = false;
};

}  // namespace kdt
