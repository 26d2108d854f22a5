#pragma once

#include <compare>

namespace kdt {

/// A position or a velocity in the plane. Points are ordered by x, then y.
struct Point {
  double x = 0;
  double y = 0;

  auto operator<=>(const Point&) const = default;
};

constexpr Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
constexpr Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
constexpr Point operator*(Point a, double factor) { return {a.x * factor, a.y * factor}; }
constexpr double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
/// Positive when b points to the left of a, with y up.
constexpr double cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }

}  // namespace kdt
