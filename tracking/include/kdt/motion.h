#pragma once

#include <cstdint>
#include <vector>

#include "kdt/frame.h"

namespace kdt {

/// How mesh mode chooses its vertices. `fit` chooses them by the error that they remove. Each edge
/// operator gives half of the points, and the other half are random.
enum class Selection : std::uint8_t { fit, sobel, laplace, roberts, robinson, prewitt, random };

/// How blocks are compared: mean absolute difference, mean squared difference, or pel difference
/// classification, which counts the pixels that differ visibly.
enum class MatchMetric : std::uint8_t { mad, msd, pdc };

/// A box of pixels that deserves more bits than the rest of the picture.
struct Emphasis {
  int left = 0;
  int top = 0;
  int width = 0;
  int height = 0;
  /// How much an error counts inside the box, against 1 outside. At 4 the box gains about 4 dB.
  float importance = 2;
};

struct EmphasisedFrame {
  Frame frame;
  std::vector<Emphasis> emphasis;
};

}  // namespace kdt
