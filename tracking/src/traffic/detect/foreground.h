#pragma once

#include <array>
#include <vector>

#include <opencv2/core.hpp>

#include "traffic/boxes.h"
#include "traffic/detect/blob.h"

namespace kdt::traffic {

/// Y, U and V at one size, 8 bits each.
using Planes = std::array<cv::Mat1b, 3>;

/// A frame reduced to the size of the analysis and steadied, and what moves in it.
struct Foreground {
  /// Pixels of the video along one side of a pixel here.
  int scale = 1;
  Planes planes;
  /// Non-zero on road users and their shadows.
  cv::Mat1b mask;
  std::vector<Blob> blobs;
  /// The frame shows no known view, so nothing in it can be placed, and the rest here is empty.
  bool astray = false;
};

/// A view of the plane that must not be written to.
inline cv::Mat1b as_mat(const Plane& plane) {
  return {plane.height(), plane.width(), const_cast<std::uint8_t*>(plane.row(0))};
}

inline Box box_of(const cv::Rect& rect) {
  return {1.0 * rect.x, 1.0 * rect.y, 1.0 * rect.br().x, 1.0 * rect.br().y};
}

}  // namespace kdt::traffic
