#pragma once

#include <span>

#include "kdt/frame.h"
#include "kdt_support/grid.h"

namespace kdt {

/// A displacement in quarter pixels.
struct Vector {
  int x = 0;
  int y = 0;

  bool operator==(const Vector&) const = default;
  Vector operator+(const Vector& other) const { return {x + other.x, y + other.y}; }
  Vector operator-(const Vector& other) const { return {x - other.x, y - other.y}; }
};

/// Where a cell's contents are in another picture. Errors are sums of squares over the cell.
struct CellMatch {
  Vector vector;
  float error = 0;
  float unmoved_error = 0;
};

using MotionField = Grid<CellMatch>;

struct FieldSearch {
  /// Fields whose vectors are worth trying. Each has the size of the result.
  std::span<const MotionField* const> guesses;
  /// A cell whose unmoved error is below this is not searched, which is where the speed comes from.
  float still_error = 128;
};

/// Block matching for every cell of `from`, to a quarter pixel.
MotionField match_cells(const Plane& from, const Plane& to, const FieldSearch& search);

/// Guesses for motion too fast for a local search, from pictures made by shrink_by_four().
MotionField match_coarsely(const Plane& small_from, const Plane& small_to, int columns, int rows);
Plane shrink_by_four(const Plane& plane);

/// The vectors of following `first` and then, from where it leads, `second`. Errors are left zero.
MotionField chain(const MotionField& first, const MotionField& second);

/// The vectors that lead back from where `field` leads. Where several cells land on one, the one
/// that gained most by moving wins. Errors are left zero.
MotionField invert(const MotionField& field);

}  // namespace kdt
