#pragma once

/// Bodies as one straight move and a bound on how far they stray from it, in single precision and
/// several side by side. That settles most questions of sight without solving for any time.

#include <array>

#include "view/leg.h"

namespace kdt::view {

/// As many floats as most processors work on at once.
inline constexpr std::size_t group_size = 8;
/// A hundred times the rounding of a float, as a share of the numbers' size.
inline constexpr float rounding_share = 1e-5F;

/// A point's places at the start and the end of a span of time, from an anchor nearby.
template <class Number>
struct Move {
  Point first() const { return {first_x, first_y}; }
  Point last() const { return {last_x, last_y}; }

  Number first_x, first_y, last_x, last_y;
  /// How far it strays from the straight way, with all rounding.
  Number error_m;
  /// Its least and greatest height.
  Number lowest, highest;
};

/// A box during a span of time. As a road user it has a point, and as an obstacle a roof.
template <class Number>
struct SketchOf {
  Move<Number> point;
  Number forward_x, forward_y, half_length, half_width;
  Number corner_error_m;
  /// Minus infinity if it is missing for some of the time, or all of it.
  Number lowest_roof, highest_roof;
};
using Sketch = SketchOf<float>;
/// Side by side, each in a lane.
template <std::size_t lanes>
using Sketches = SketchOf<std::array<float, lanes>>;

/// The step from one anchor to another.
struct Shift {
  Shift() = default;
  explicit Shift(Point step)
      : x(static_cast<float>(step.x)),
        y(static_cast<float>(step.y)),
        error_m(rounding_share * (std::abs(x) + std::abs(y))) {}

  float x = 0, y = 0, error_m = 0;
};

/// The legs may cover any part of the span, or none.
Sketch sketch_of(Legs legs, Span span, Point anchor);
/// One that is in nobody's way.
inline Sketch absent_sketch() { return {.lowest_roof = -HUGE_VALF, .highest_roof = -HUGE_VALF}; }

inline Move<float> shifted(Move<float> move, Shift shift) {
  return {move.first_x + shift.x,
          move.first_y + shift.y,
          move.last_x + shift.x,
          move.last_y + shift.y,
          move.error_m + shift.error_m,
          move.lowest,
          move.highest};
}

inline Sketch shifted(Sketch sketch, Shift shift) {
  sketch.point = shifted(sketch.point, shift);
  sketch.corner_error_m += shift.error_m;
  return sketch;
}

/// Calls `visit` with each number of one sketch, and the same of the other.
constexpr void for_each_number(auto& a, auto& b, const auto& visit) {
  visit(a.point.first_x, b.point.first_x);
  visit(a.point.first_y, b.point.first_y);
  visit(a.point.last_x, b.point.last_x);
  visit(a.point.last_y, b.point.last_y);
  visit(a.point.error_m, b.point.error_m);
  visit(a.point.lowest, b.point.lowest);
  visit(a.point.highest, b.point.highest);
  visit(a.forward_x, b.forward_x);
  visit(a.forward_y, b.forward_y);
  visit(a.half_length, b.half_length);
  visit(a.half_width, b.half_width);
  visit(a.corner_error_m, b.corner_error_m);
  visit(a.lowest_roof, b.lowest_roof);
  visit(a.highest_roof, b.highest_roof);
}

template <std::size_t lanes>
void put(const Sketch& sketch, std::size_t lane, Sketches<lanes>& sketches) {
  for_each_number(sketch, sketches, [lane](float one, auto& all) { all[lane] = one; });
}

template <std::size_t lanes>
[[gnu::always_inline]] inline Sketch in_lane(const Sketches<lanes>& sketches, std::size_t lane) {
  Sketch sketch;
  for_each_number(sketch, sketches, [lane](float& one, const auto& all) { one = all[lane]; });
  return sketch;
}

}  // namespace kdt::view
