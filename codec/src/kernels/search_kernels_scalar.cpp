#include <cmath>

#include "kernels/search_kernels.h"

namespace kdt {
namespace {

void square_errors(ConstView a, ConstView b, int side, int count, float* errors) {
  for (int square = 0; square < count; ++square) {
    int sum = 0;
    for (int y = 0; y < side; ++y) {
      for (int x = square * side; x < (square + 1) * side; ++x) {
        const int difference = a.row(y)[x] - b.row(y)[x];
        sum += difference * difference;
      }
    }
    errors[square] = static_cast<float>(sum);
  }
}

int between(int from, int to, int share) {
  return from + (((to - from) * share + (1 << 14)) >> 15);
}

void add_patch_errors(ConstView source, const std::array<HalfSamplePatch, 2>& patches,
                      std::ptrdiff_t patch_stride, int side, PatchErrors& totals) {
  std::array<int, 3> sums{};
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) {
      const std::ptrdiff_t at = y * patch_stride + x;
      std::array<int, 3> errors{};
      for (int k = 0; k < 2; ++k) {
        const auto& [corners, right, down] = patches[k];
        errors[k] = between(between(corners[0][at], corners[1][at], right),
                            between(corners[2][at], corners[3][at], right), down) -
                    source.row(y)[x];
      }
      errors[2] = (errors[0] + errors[1]) >> 1;
      for (int k = 0; k < 3; ++k) sums[k] += errors[k] * errors[k];
    }
  }
  for (int k = 0; k < 3; ++k) totals[k] += static_cast<float>(sums[k]);
}

float transform(ConstView source, ConstView prediction, int log_size, const BasisMatrix& across,
                const BasisMatrix& down, float* coefficients) {
  const int size = 1 << log_size;
  double magnitudes = 0;
  for (int i = 0; i < size * size; ++i) {
    double sum = 0;
    for (int y = 0; y < size; ++y) {
      for (int x = 0; x < size; ++x) {
        sum += double{down.real[i / size * size + y]} * across.real[i % size * size + x] *
               (source.row(y)[x] - prediction.row(y)[x]);
      }
    }
    coefficients[i] = static_cast<float>(sum);
    magnitudes += std::abs(sum);
  }
  return static_cast<float>(magnitudes);
}

int last_above(const float* coefficients, const std::int16_t* ranks, int count, float least) {
  int last = -1;
  for (int i = 0; i < count; ++i) {
    if (std::abs(coefficients[i]) > least) last = std::max<int>(last, ranks[i]);
  }
  return last;
}

void add_wiener_products(ConstView decoded, ConstView source, int limit, int side, float weight,
                         WienerProducts& products) {
  for (int at = 0; at < side * side; ++at) {
    const Sample* centre = decoded.row(at / side) + at % side;
    std::array<int, wiener_terms> terms{};
    for (int tap = 0; tap < wiener_tap_count; ++tap) {
      const auto offset = wiener_offsets[tap].y * decoded.stride + wiener_offsets[tap].x;
      const int bound = tap < wiener_first_limited_tap ? max_sample : limit;
      terms[tap] = std::clamp(centre[offset] - *centre, -bound, bound) +
                   std::clamp(centre[-offset] - *centre, -bound, bound);
    }
    terms.back() = source.row(at / side)[at % side] - *centre;
    auto* product = products.begin();
    for (int i = 0; i < wiener_terms; ++i) {
      for (int j = i; j < wiener_terms; ++j)
        (*product++)[0] += weight * static_cast<float>(terms[i] * terms[j]);
    }
  }
}

}  // namespace

SearchKernels scalar_search_kernels() {
  return {square_errors, add_patch_errors, transform, last_above, add_wiener_products};
}

}  // namespace kdt
