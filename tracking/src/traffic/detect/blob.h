#pragma once

#include "kdt/traffic.h"

namespace kdt::traffic {

/// With frames further apart, one vehicle is too easily taken for the next.
constexpr double longest_step_s = 0.55;

/// A connected patch of foreground, without its shadow.
struct Blob {
  /// In the pixels of the steadied full-size picture.
  Box box;
  /// Whether it is large and distinct enough to start a track.
  bool strong = false;
  /// The share of its convex hull that it fills. One vehicle fills nearly all.
  double convexity = 1;
};

}  // namespace kdt::traffic
