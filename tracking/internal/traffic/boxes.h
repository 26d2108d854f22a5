#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "kdt/traffic.h"

namespace kdt::traffic {

inline double norm(Point vector) { return std::sqrt(dot(vector, vector)); }

inline double area(const Box& box) {
  return std::max(box.width(), 0.0) * std::max(box.height(), 0.0);
}

/// The side of a square with the same area, and at least 1.
inline double size_of(const Box& box) { return std::max(std::sqrt(area(box)), 1.0); }

inline Box intersection(const Box& a, const Box& b) {
  return {std::max(a.left, b.left), std::max(a.top, b.top), std::min(a.right, b.right),
          std::min(a.bottom, b.bottom)};
}

inline Box enclosing(const Box& a, const Box& b) {
  return {std::min(a.left, b.left), std::min(a.top, b.top), std::max(a.right, b.right),
          std::max(a.bottom, b.bottom)};
}

/// Intersection over union.
inline double overlap(const Box& a, const Box& b) {
  const double shared = area(intersection(a, b));
  return shared / (area(a) + area(b) - shared + 1e-9);
}

/// How much of `part` lies in `whole`, from 0 to 1.
inline double share_inside(const Box& part, const Box& whole) {
  return area(intersection(part, whole)) / (area(part) + 1e-9);
}

inline Box moved(const Box& box, Point by) {
  return {box.left + by.x, box.top + by.y, box.right + by.x, box.bottom + by.y};
}

inline Box grown(const Box& box, double margin) {
  return {box.left - margin, box.top - margin, box.right + margin, box.bottom + margin};
}

inline Box scaled(const Box& box, double factor) {
  return {box.left * factor, box.top * factor, box.right * factor, box.bottom * factor};
}

inline bool contains(const Box& box, Point point) {
  return point.x >= box.left && point.x < box.right && point.y >= box.top && point.y < box.bottom;
}

/// Left, top, right and bottom.
using Sides = std::array<double, 4>;
inline Sides sides_of(const Box& box) { return {box.left, box.top, box.right, box.bottom}; }
inline Box box_of(const Sides& sides) { return {sides[0], sides[1], sides[2], sides[3]}; }

/// Which sides of a box are the picture's border and not the object's outline.
inline std::array<bool, 4> cut_sides(const Box& box, const Box& picture) {
  const double margin = 1 + 0.005 * picture.width();
  return {box.left<picture.left + margin,
                   box.top<picture.top + margin, box.right> picture.right - margin, box.bottom>
              picture.bottom -
          margin};
}

inline bool is_cut(const Box& box, const Box& picture) {
  return cut_sides(box, picture) != std::array<bool, 4>{};
}

/// The box, with each side that is cut off by one view moved to the border of another.
inline Box carried_to_border(const Box& box, const Box& from, const Box& to) {
  Sides sides = sides_of(intersection(box, to));
  for (std::size_t side = 0; side < sides.size(); ++side) {
    if (cut_sides(box, from)[side]) sides[side] = sides_of(to)[side];
  }
  return box_of(sides);
}

/// Where a steadied box is in a frame.
inline Box shaken(const Box& box, Point shake, const Box& picture) {
  return shake == Point{} ? box
                          : carried_to_border(moved(box, shake), moved(picture, shake), picture);
}

inline Box picture_box(const Scene& scene) { return {0, 0, 1.0 * scene.width, 1.0 * scene.height}; }

/// Reorders the values, of which there is at least one.
template <class Value>
Value median(std::vector<Value>& values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

}  // namespace kdt::traffic
