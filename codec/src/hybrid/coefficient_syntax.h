#pragma once

/// The syntax of one transform's coefficients.
///
/// They are trellis-coded: a state machine, driven by the parity of the levels from the last
/// coefficient back to the first, picks one of two quantisers for each. The first holds the even
/// multiples of half a step, and the second zero and the odd multiples.

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>

#include "hybrid/block.h"
#include "hybrid/models.h"

namespace kdt {

inline constexpr int trellis_states = 8;
constexpr int quantiser_of(int state) { return state & 1; }
constexpr int next_state(int state, int level) {
  return (state >> 1) ^ (state & 1) * 5 ^ (level & 1) * 2;
}
constexpr int multiple_of(int level, int quantiser) {
  return level == 0 ? 0 : 2 * level - quantiser;
}
inline constexpr int max_level = (1 << 14) - 1;

/// Half of the quantiser's step, in sixteenths of a sample. It doubles every six QP.
constexpr int half_step_16ths(int qp) {
  return std::array{32, 36, 40, 45, 51, 57}[qp % 6] << (qp / 6);
}

/// Coefficients are scanned along rising diagonals, in groups of 4x4 that are scanned likewise.
inline constexpr int group_size = 16;
struct ScanPosition {
  std::uint8_t x;
  std::uint8_t y;
};
struct Scan {
  std::array<ScanPosition, largest_transform * largest_transform> positions;
  /// By y * size + x.
  std::array<std::int16_t, largest_transform * largest_transform> index_at;
};
const Scan& scan_of(int log_size);

/// The state after a group of zeros.
constexpr int state_after_empty_group(int state) {
  static_assert(group_size % 7 == 2, "zeros leave state 0 alone and cycle through the other seven");
  return next_state(next_state(state, 0), 0);
}

/// The levels that have been coded so far in a unit, from which the contexts come.
class LevelMap {
 public:
  struct Contexts {
    int region;
    /// Of the sum of five neighbours' levels.
    int small;
    int medium;
    int large;
  };

  explicit LevelMap(int log_size) : stride_((1 << log_size) + 2) {
    std::memset(levels_.data(), 0, static_cast<std::size_t>(stride_) * stride_);
  }

  void set(ScanPosition at, int level) { levels_[at.y * stride_ + at.x] = std::min(level, 255); }

  Contexts contexts(ScanPosition at) const {
    const std::uint8_t* here = &levels_[at.y * stride_ + at.x];
    const int sum = here[1] + here[2] + here[stride_] + here[stride_ + 1] + here[2 * stride_];
    const int capped = std::min(sum, 63);
    return {region_of_diagonal[std::min(at.x + at.y, 9)], small_of_sum[capped],
            medium_of_sum[capped], large_of_sum[capped]};
  }

  void mark_group(ScanPosition at) { groups_[at.y / 4] |= 1 << (at.x / 4); }
  int group_context(ScanPosition at) const {
    return (groups_[at.y / 4] >> (at.x / 4 + 1) & 1) + (groups_[at.y / 4 + 1] >> (at.x / 4) & 1);
  }

 private:
  using SumTable = std::array<std::uint8_t, 64>;
  /// Each entry counts the thresholds that its index has reached.
  static constexpr auto classes = [](std::initializer_list<int> thresholds) {
    SumTable table{};
    for (const int threshold : thresholds) {
      for (int sum = threshold; sum < 64; ++sum) ++table[sum];
    }
    return table;
  };
  static constexpr SumTable region_of_diagonal = classes({1, 3, 7});
  static constexpr SumTable small_of_sum = classes({1, 2, 3, 5, 8});
  static constexpr SumTable medium_of_sum = classes({2, 4, 6, 9, 13, 20});
  static constexpr SumTable large_of_sum = classes({6, 11, 18, 30, 55});

  int stride_;
  std::array<std::uint8_t, (largest_transform + 2) * (largest_transform + 2)> levels_;
  std::array<std::uint8_t, largest_transform / 4 + 1> groups_{};
};

/// One coordinate of the last coefficient: a class in unary, then the place within the class.
template <class Coder, class Models>
int code_last_coordinate(Coder& coder, Models& models, int log_size, int value) {
  const int width = std::bit_width<unsigned>(value);
  const int wanted = value < 4 ? value : 2 * (width - 1) + (value >> (width - 2) & 1);
  const int kind = code_unary(coder, models, 2 * log_size - 1, wanted);
  if (kind < 4) return kind;
  const int digits = kind / 2 - 1;
  return ((2 + kind % 2) << digits) +
         static_cast<int>(coder.raw(digits, value & ((1 << digits) - 1)));
}

/// The models for one coefficient under one quantiser.
template <class Models>
struct LevelModels {
  LevelModels(Models& models, const LevelMap::Contexts& contexts, int log_size, int quantiser,
              bool is_last)
      : nonzero(models.nonzero[quantiser][log_size > 3][contexts.region][contexts.small]),
        above_one(is_last ? models.above_one[0][4][contexts.region]
                          : models.above_one[quantiser][contexts.region][contexts.small]),
        above_two(models.above_two[quantiser][contexts.medium]),
        excess(models.excess[contexts.large]) {}

  /// Of a level that is known not to be zero.
  template <class Coder>
  int code_magnitude(Coder& coder, int level) const {
    if (!coder.bit(above_one, level > 1)) return 1;
    if (!coder.bit(above_two, level > 2)) return 2;
    return 3 + code_number(coder, excess, level - 3);
  }

  template <class T>
  using Like = std::conditional_t<std::is_const_v<Models>, const T, T>;
  Like<BitModel>& nonzero;
  Like<BitModel>& above_one;
  Like<BitModel>& above_two;
  Like<NumberModel>& excess;
};

/// Codes a unit that has coefficients. A reader appends them to `multiples`.
template <class Coder>
void code_coefficients(Coder& coder, CoefficientModels& models, int log_size, Unit& unit,
                       std::vector<std::int16_t>& multiples);

}  // namespace kdt
