#pragma once

/// Which samples a triangle owns, and linear functions over it, in exact integers.

#include <algorithm>
#include <array>
#include <cstdint>

namespace kdt {

struct RasterPoint {
  std::int64_t x = 0;
  std::int64_t y = 0;
};

using RasterTriangle = std::array<RasterPoint, 3>;

/// Sample (column, row) lies at origin + (column * step.x, row * step.y).
struct SampleLattice {
  RasterPoint origin;
  RasterPoint step{1, 1};
};

/// For a positive divisor.
constexpr std::int64_t floor_divide(std::int64_t value, std::int64_t divisor) {
  return value / divisor - (value % divisor < 0);
}
constexpr std::int64_t ceil_divide(std::int64_t value, std::int64_t divisor) {
  return value / divisor + (value % divisor > 0);
}
/// Halves round up.
constexpr std::int64_t round_divide(std::int64_t value, std::int64_t divisor) {
  return floor_divide(2 * value + divisor, 2 * divisor);
}

/// Calls visit(row, first_column, end_column) for the samples inside the triangle. A sample on an
/// edge belongs to the triangle on its right, and on a level edge to the one below, so the
/// triangles of a mesh share out the samples exactly.
template <class Visit>
void for_each_span(RasterTriangle corners, const SampleLattice& lattice, Visit visit) {
  if (corners[1].y < corners[0].y) std::swap(corners[0], corners[1]);
  if (corners[2].y < corners[1].y) std::swap(corners[1], corners[2]);
  if (corners[1].y < corners[0].y) std::swap(corners[0], corners[1]);
  const RasterPoint& top = corners[0];
  const RasterPoint& middle = corners[1];
  const RasterPoint& bottom = corners[2];
  const auto first_column_from = [&](const RasterPoint& a, const RasterPoint& b, std::int64_t y) {
    const std::int64_t rise = b.y - a.y;
    return static_cast<int>(ceil_divide((a.x - lattice.origin.x) * rise + (b.x - a.x) * (y - a.y),
                                        rise * lattice.step.x));
  };
  auto row = static_cast<int>(ceil_divide(top.y - lattice.origin.y, lattice.step.y));
  for (auto y = lattice.origin.y + row * lattice.step.y; y < bottom.y; y += lattice.step.y, ++row) {
    const int one = first_column_from(top, bottom, y);
    const int other =
        y < middle.y ? first_column_from(top, middle, y) : first_column_from(middle, bottom, y);
    if (one != other) visit(row, std::min(one, other), std::max(one, other));
  }
}

/// The linear function that takes given values at a triangle's corners, with 16 fraction bits.
class LinearRamp {
 public:
  static constexpr int fraction_bits = 16;

  LinearRamp() = default;
  /// Positions are in whole pixels. The result does not depend on the order of the corners.
  LinearRamp(const RasterTriangle& corners, const std::array<int, 3>& values) {
    const auto& [a, b, c] = corners;
    const std::int64_t area = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
    const std::int64_t one = area > 0 ? 1 << fraction_bits : -(1 << fraction_bits);
    const std::int64_t to_b = (std::int64_t{values[1]} - values[0]) * one;
    const std::int64_t to_c = (std::int64_t{values[2]} - values[0]) * one;
    per_x_ = round_divide(to_b * (c.y - a.y) - to_c * (b.y - a.y), std::abs(area));
    per_y_ = round_divide(to_c * (b.x - a.x) - to_b * (c.x - a.x), std::abs(area));
    // Anchoring the rounded slopes at the centroid treats the three corners alike.
    const std::int64_t sum = (std::int64_t{values[0]} + values[1] + values[2]) << fraction_bits;
    at_origin_ = floor_divide(sum - per_x_ * (a.x + b.x + c.x) - per_y_ * (a.y + b.y + c.y), 3);
  }

  std::int64_t per_x() const { return per_x_; }
  std::int64_t per_y() const { return per_y_; }
  std::int64_t at(std::int64_t x, std::int64_t y) const {
    return at_origin_ + per_x_ * x + per_y_ * y;
  }
  static int rounded(std::int64_t value) {
    return static_cast<int>((value + (1 << (fraction_bits - 1))) >> fraction_bits);
  }

 private:
  std::int64_t at_origin_ = 0;
  std::int64_t per_x_ = 0;
  std::int64_t per_y_ = 0;
};

}  // namespace kdt
