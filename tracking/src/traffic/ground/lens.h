#pragma once

#include <algorithm>
#include <cmath>

#include "kdt/point.h"

namespace kdt::traffic {

/// The division model of radial distortion; see Calibration::distortion.
class Lens {
 public:
  Lens(double distortion, int width, int height)
      : centre_{width / 2.0, height / 2.0}, per_square_px_(distortion / dot(centre_, centre_)) {}

  Point centre() const { return centre_; }

  Point undistorted(Point pixel) const {
    const Point offset = pixel - centre_;
    return centre_ + offset * (1 / std::max(1 + per_square_px_ * dot(offset, offset), 0.05));
  }

  Point distorted(Point ideal) const {
    if (per_square_px_ == 0) return ideal;
    const Point offset = ideal - centre_;
    const double root = std::sqrt(std::max(1 - 4 * per_square_px_ * dot(offset, offset), 0.0));
    return centre_ + offset * (2 / (1 + root));
  }

 private:
  Point centre_;
  double per_square_px_;
};

}  // namespace kdt::traffic
