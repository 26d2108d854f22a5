#pragma once

#include "cli/detection.h"
#include "kdt/ground_estimate.h"

namespace kdt::cli {

/// The --auto of kdt calibrate.
struct AutoCalibration {
  /// Declares --auto, --camera-height, --duration and the detector's options.
  void declare(Options& options);
  /// Throws UsageError if the others were given without --auto.
  void prepare(Context& context);
  /// Watches the traffic of the files, or else of the camera at the address, until it has enough.
  GroundEstimate estimate(Context& context, const std::optional<Recording>& files,
                          const std::string& address, const CameraOptions& camera,
                          Scene scene) const;

  bool wanted = false;
  GroundEstimateOptions known;
  double duration_s = 1800;
  DetectionOptions detection;
};

std::string estimate_text(const GroundEstimate& estimate);

}  // namespace kdt::cli
