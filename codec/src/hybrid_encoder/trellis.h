#pragma once

#include <array>
#include <cstdint>

#include "hybrid/coefficient_syntax.h"

namespace kdt {

struct Quantised {
  /// The bits for the coefficients, less the weighted error that they remove. Zero if there are
  /// none.
  float cost = 0;
  float bits = 0;
  int count = 0;
  /// In scan order.
  std::array<std::int16_t, largest_transform * largest_transform> multiples;
};

/// Finds the cheapest path through the quantisers' trellis, by Viterbi's algorithm. Contexts are
/// taken from whichever path is cheapest so far, so that each is worked out only once.
void quantise(const float* coefficients, int qp, float weight,
              const UnitSyntax<const CoefficientModels>& syntax, Quantised& out);

}  // namespace kdt
