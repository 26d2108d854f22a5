#pragma once

/// The inner loops of the encoder's decisions. Each has a vector form and a scalar twin. Those with
/// real results agree to within rounding, and the others exactly.

#include <array>

#include "kernels/samples.h"
#include "kernels/tables.h"

namespace kdt {

/// A position between the samples of a picture that has been interpolated to half samples.
struct HalfSamplePatch {
  /// Upper left, upper right, lower left, lower right.
  std::array<const Sample*, 4> corners;
  /// How far right and down, with 15 fraction bits.
  std::int16_t right;
  std::int16_t down;
};

/// Squared errors against two patches, and against their mean.
using PatchErrors = std::array<float, 3>;

/// The inputs of the loop filter's taps, then what the filter ought to add.
inline constexpr int wiener_terms = wiener_tap_count + 1;
inline constexpr int wiener_product_count = wiener_terms * (wiener_terms + 1) / 2;
/// For each pair of terms i <= j, eight partial sums of their product.
using WienerProducts = std::array<std::array<float, 8>, wiener_product_count>;

struct SearchKernels {
  /// The squared error of each of `count` squares of side 4 or 8 that lie side by side.
  void (*square_errors)(ConstView a, ConstView b, int side, int count, float* errors);
  /// For a square of side 4 or 8.
  void (*add_patch_errors)(ConstView source, const std::array<HalfSamplePatch, 2>& patches,
                           std::ptrdiff_t patch_stride, int side, PatchErrors& errors);
  /// Transforms source minus prediction, and returns the sum of the coefficients' magnitudes.
  float (*transform)(ConstView source, ConstView prediction, int log_size,
                     const BasisMatrix& across, const BasisMatrix& down, float* coefficients);
  /// The highest rank of a coefficient whose magnitude is above `least`, or -1. The count is a
  /// multiple of 16.
  int (*last_above)(const float* coefficients, const std::int16_t* ranks, int count, float least);
  /// Adds `weight` times the products over a square of side 4 or 8.
  void (*add_wiener_products)(ConstView decoded, ConstView source, int limit, int side,
                              float weight, WienerProducts& products);
};

/// The best for this processor.
const SearchKernels& search_kernels();
/// Chosen anew on each call, so that tests can go through Highway's targets.
SearchKernels dispatch_search_kernels();
SearchKernels scalar_search_kernels();

}  // namespace kdt
