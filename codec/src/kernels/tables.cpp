#include "kernels/tables.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <vector>

// No entry lies near enough to a half for a library's last digit to change its rounding. A test
// holds every table to its checksum.

namespace kdt {
namespace {

using std::numbers::pi;

double sinc(double x) { return x == 0 ? 1 : std::sin(pi * x) / (pi * x); }

/// Rounded to 1/1024.
std::int16_t to_tap(double weight) {
  return static_cast<std::int16_t>(32 * std::min(std::lround(1024 * weight), 1023L));
}

/// A Lanczos window.
std::array<MotionTaps, phase_count> make_motion_taps() {
  std::array<MotionTaps, phase_count> table{};
  for (int phase = 0; phase < phase_count; ++phase) {
    std::array<double, 8> weights{};
    for (int tap = 0; tap < 8; ++tap) {
      const double distance = tap - motion_base_tap - 1.0 * phase / phase_count;
      weights[tap] = sinc(distance) * sinc(distance / 4);
    }
    const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
    for (int tap = 0; tap < 8; ++tap) table[phase][tap] = to_tap(weights[tap] / sum);
  }
  return table;
}

/// Catmull-Rom, or a linear interpolation of samples that were smoothed by 1 2 1. In integers.
std::array<IntraTaps, phase_count> make_intra_taps(bool smoothing) {
  std::array<IntraTaps, phase_count> table{};
  for (int p = 0; p < phase_count; ++p) {
    const std::array smooth{256 * (32 - p), 0, 256 * (32 + p), 256 * p};
    const std::array sharp{(-p * p * p + 64 * p * p - 1024 * p) / 2, 0,
                           (-3 * p * p * p + 128 * p * p + 1024 * p) / 2,
                           (p * p * p - 32 * p * p) / 2};
    std::ranges::copy(smoothing ? smooth : sharp, table[p].begin());
  }
  return table;
}

double basis_value(Basis basis, int size, int frequency, int position) {
  if (basis == Basis::identity) return frequency == position ? 1 : 0;
  if (basis == Basis::cosine) {
    return std::sqrt((frequency == 0 ? 1.0 : 2.0) / size) *
           std::cos(pi * frequency * (2 * position + 1) / (2 * size));
  }
  const int from_edge = basis == Basis::sine ? position + 1 : size - position;
  return std::sqrt(4.0 / (2 * size + 1)) *
         std::sin(pi * (2 * frequency + 1) * from_edge / (2 * size + 1));
}

std::vector<BasisMatrix> make_bases() {
  std::vector<BasisMatrix> matrices;
  for (int log_size = smallest_transform_log; log_size <= largest_transform_log; ++log_size) {
    const int size = 1 << log_size;
    for (int basis = 0; basis < basis_count; ++basis) {
      BasisMatrix& matrix = matrices.emplace_back();
      for (int i = 0; i < size * size; ++i) {
        const double value = basis_value(static_cast<Basis>(basis), size, i / size, i % size);
        matrix.fixed[i] =
            static_cast<std::int32_t>(std::lround(value * (1 << basis_fraction_bits)));
        matrix.real[i] = matrix.real_transposed[i % size * size + i / size] =
            static_cast<float>(value);
      }
    }
  }
  return matrices;
}

}  // namespace

const MotionTaps& motion_taps(int phase) {
  static const auto table = make_motion_taps();
  return table[phase];
}

const std::array<IntraTaps, phase_count>& intra_taps(bool smoothing) {
  static const std::array tables{make_intra_taps(false), make_intra_taps(true)};
  return tables[smoothing];
}

const BasisMatrix& basis_matrix(Basis basis, int log_size) {
  static const auto matrices = make_bases();
  return matrices[(log_size - smallest_transform_log) * basis_count + static_cast<int>(basis)];
}

}  // namespace kdt
