#pragma once

/// A calibration's own mapping, without the limits that a Camera puts on it. `ideal` is a pixel
/// that the lens has been taken out of.

#include "kdt/scene.h"

namespace kdt::traffic {

/// In proportion to one over the distance from the camera. Negative above the horizon.
inline double nearness_of(const Calibration& calibration, Point ideal) {
  const auto& h = calibration.ground_from_image;
  return h[6] * ideal.x + h[7] * ideal.y + h[8];
}

inline Point ground_of(const Calibration& calibration, Point ideal) {
  const auto& h = calibration.ground_from_image;
  return Point{h[0] * ideal.x + h[1] * ideal.y + h[2], h[3] * ideal.x + h[4] * ideal.y + h[5]} *
         (1 / nearness_of(calibration, ideal));
}

}  // namespace kdt::traffic
