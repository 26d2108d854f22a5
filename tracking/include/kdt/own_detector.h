#pragma once

/// A detector of the caller's, as a stage for AnalysisOptions::detector.

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "kdt/traffic.h"

namespace kdt {

/// Gives the boxes in a frame's pixels, or nothing to skip the frame. A kind may be any detector's
/// name for a class, or COCO's number from 0.
using DetectorFunction = std::function<std::optional<std::vector<Detection>>(const Frame&)>;

struct OwnDetectorOptions {
  /// Calls for each second of video. 0 means one for each frame that is not a repeat.
  double rate_hz = 0;
  /// Told if the boxes or their classes seem to be misunderstood.
  WarningHandler warn;
};

/// Treats the boxes as those of a file: what is known to be no road user is dropped, and riders are
/// joined to their cycles. The stage throws UsageError for a box that is not finite or is inside
/// out, and for a score that is not from 0 to 1.
std::unique_ptr<TrafficStage> make_own_detector(DetectorFunction detect,
                                                const OwnDetectorOptions& options = {});

}  // namespace kdt
