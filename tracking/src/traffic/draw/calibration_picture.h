#pragma once

#include "kdt/frame.h"
#include "kdt/scene.h"

namespace kdt::traffic {

/// The frame with a grid in metres and the points on it, beside the same seen from above.
Picture calibration_picture(const Frame& frame, const Scene& scene, const CalibrationFit& fit);

}  // namespace kdt::traffic
