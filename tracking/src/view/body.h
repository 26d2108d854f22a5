#pragma once

#include <vector>

#include "view/leg.h"

namespace kdt::view {

/// A road user or a wall during one window of time, as a single leg and how far it strays from
/// that. Most questions about it can be settled without looking at its samples.
struct Body {
  /// Its legs must overlap the window, and outlast the body.
  Body(Legs all, Span window);

  /// Only a wall lasts for ever, and it has always been there.
  bool is_wall() const { return lowest.end_s == HUGE_VAL; }
  /// Whether the single leg is all there is to it.
  bool is_exact() const { return corner_error_m == 0 && lowest.height == highest.height; }

  Legs legs;
  Span presence;
  /// They differ only in height.
  Leg lowest;
  Leg highest;
  double centre_error_m = 0;
  double corner_error_m = 0;
  /// Of all that its centre, and its box, passes over.
  Bounds centre_bounds;
  Bounds bounds;
  /// When its point is inside a solid.
  std::vector<Span> buried;
};

/// Half the size of the bounds of a leg's box.
inline Point extent_of(const Leg& leg) {
  const Point size{std::abs(leg.forward.x), std::abs(leg.forward.y)};
  return size * leg.half_length + Point{size.y, size.x} * leg.half_width;
}

}  // namespace kdt::view
