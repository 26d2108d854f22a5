#pragma once

#include <cstdint>

#include "kdt/frame.h"
#include "kdt/motion.h"

namespace kdt {

/// A position or a displacement, in whole pixels.
struct Pixel {
  int x = 0;
  int y = 0;

  bool operator==(const Pixel&) const = default;
  Pixel operator+(const Pixel& other) const { return {x + other.x, y + other.y}; }
  Pixel operator-(const Pixel& other) const { return {x - other.x, y - other.y}; }
};

/// Finds where the block around a point of one picture went in another.
class PointMatcher {
 public:
  static constexpr int block_side = 9;
  static constexpr int search_radius = 3;

  PointMatcher(const Plane& from, const Plane& to, MatchMetric metric)
      : from_(&from), to_(&to), metric_(metric) {}

  /// The best displacement within search_radius of either zero or `guess`. A point stays unless
  /// moving is clearly better, so that noise does not make it wander.
  Pixel match(Pixel point, Pixel guess) const;

 private:
  const Plane* from_;
  const Plane* to_;
  MatchMetric metric_;
};

}  // namespace kdt
