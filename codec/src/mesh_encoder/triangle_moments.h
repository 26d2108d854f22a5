#pragma once

#include <array>
#include <cstdint>

#include "kdt/frame.h"
#include "kdt_support/grid.h"
#include "kinetic/predicates.h"

namespace kdt {

using Colour3 = std::array<double, 3>;

/// A triangle's squared error as a quadratic in the colours c of its corners, plane by plane:
/// energy - 2 c . target + c . gram c.
struct TriangleMoments {
  /// For luma, then for both chroma planes.
  std::array<std::array<std::array<double, 3>, 3>, 2> gram{};
  /// By plane, then by corner.
  std::array<std::array<double, 3>, 3> target{};
  double energy = 0;

  const auto& gram_of(int plane) const { return gram[plane > 0]; }
  /// `colours` is by corner, then by plane.
  double error(const std::array<Colour3, 3>& colours) const;
};

/// Running sums along a picture's rows, which make a triangle's moments cost a few operations for
/// each row instead of for each pixel.
class MomentTables {
 public:
  explicit MomentTables(const Picture& picture);

  TriangleMoments moments(const std::array<GridPoint, 3>& corners) const;

 private:
  struct Sums {
    std::int32_t samples = 0;
    std::int32_t squares = 0;
    std::int64_t times_column = 0;
  };

  void add_planes(const std::array<GridPoint, 3>& corners, int first_plane, int end_plane,
                  TriangleMoments& moments) const;

  std::array<Grid<Sums>, 3> sums_;
};

}  // namespace kdt
