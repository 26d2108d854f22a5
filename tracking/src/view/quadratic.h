#pragma once

#include <array>
#include <cmath>

#include "kinetic/polynomial.h"

namespace kdt::view {

/// Where a polynomial changes its sign, in order. Its negative gives the very same numbers.
struct SignChanges {
  explicit SignChanges(Polynomial<2> p) {
    const double leading = p[2] != 0 ? p[2] : p[1];
    ends_positive = (leading != 0 ? leading : p[0]) > 0;
    if (leading < 0) p = p * -1.0;
    if (p[2] == 0) {
      if (p[1] != 0) roots[count++] = -p[0] / p[1];
      return;
    }
    const double discriminant = p[1] * p[1] - 4 * p[2] * p[0];
    if (discriminant <= 0) return;
    // This form subtracts no two numbers that are nearly equal.
    const double q = -(p[1] + (p[1] < 0 ? -1 : 1) * std::sqrt(discriminant)) / 2;
    const double one = q / p[2];
    const double other = p[0] / q;
    roots = {std::min(one, other), std::max(one, other)};
    count = 2;
  }

  std::array<double, 2> roots{};
  int count = 0;
  /// After the last of them.
  bool ends_positive;
};

}  // namespace kdt::view
