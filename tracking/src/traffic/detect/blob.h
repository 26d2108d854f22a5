#pragma once

#include "kdt/traffic.h"

namespace kdt::traffic {

/// A connected patch of foreground, without its shadow.
struct Blob {
  /// In the pixels of the steadied full-size picture.
  Box box;
  /// Whether it is large and distinct enough to start a track.
  bool strong = false;
};

}  // namespace kdt::traffic
