#pragma once

/// The filters and transforms of hybrid mode. They are part of the format.

#include <array>
#include <cstdint>

namespace kdt {

/// Positions between samples are counted in 32nds.
inline constexpr int phase_bits = 5;
inline constexpr int phase_count = 1 << phase_bits;

/// An interpolated sample is its base sample plus, for each other tap, the difference from the base
/// times the tap. Taps have 15 fraction bits and each product is rounded, so flat areas stay exact
/// and everything fits 16-bit lanes. The base's own tap is unused.
using MotionTaps = std::array<std::int16_t, 8>;
inline constexpr int motion_base_tap = 3;
const MotionTaps& motion_taps(int phase);

using IntraTaps = std::array<std::int16_t, 4>;
inline constexpr int intra_base_tap = 1;
const std::array<IntraTaps, phase_count>& intra_taps(bool smoothing);

enum class Basis : std::uint8_t { cosine, sine, flipped_sine, identity };
inline constexpr int basis_count = 4;
inline constexpr int basis_fraction_bits = 12;
inline constexpr int smallest_transform_log = 2;
inline constexpr int largest_transform_log = 5;
inline constexpr int largest_transform = 1 << largest_transform_log;

/// An orthonormal basis, packed row after row.
struct BasisMatrix {
  /// By frequency, then by position.
  alignas(32) std::array<std::int32_t, largest_transform * largest_transform> fixed;
  alignas(32) std::array<float, largest_transform * largest_transform> real;
  alignas(32) std::array<float, largest_transform * largest_transform> real_transposed;
};
const BasisMatrix& basis_matrix(Basis basis, int log_size);

/// The loop filter weighs pairs of samples that lie opposite each other. The last four pairs repeat
/// the nearest ones, with their differences from the centre limited, which removes ringing and
/// spares edges.
struct TapOffset {
  int x;
  int y;
};
inline constexpr int wiener_tap_count = 14;
inline constexpr int wiener_first_limited_tap = 10;
inline constexpr int wiener_reach = 3;
inline constexpr std::array<TapOffset, wiener_tap_count> wiener_offsets{{{1, 0},
                                                                         {0, 1},
                                                                         {1, 1},
                                                                         {-1, 1},
                                                                         {2, 0},
                                                                         {0, 2},
                                                                         {3, 0},
                                                                         {0, 3},
                                                                         {2, 2},
                                                                         {-2, 2},
                                                                         {1, 0},
                                                                         {0, 1},
                                                                         {1, 1},
                                                                         {-1, 1}}};
/// With 15 fraction bits.
using WienerTaps = std::array<std::int16_t, wiener_tap_count>;

}  // namespace kdt
