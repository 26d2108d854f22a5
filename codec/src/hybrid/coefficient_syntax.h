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

#include "hybrid/block_syntax.h"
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
    /// The levels to the right and below, and the sum of five that lie further out.
    int right;
    int below;
    int further;
  };

  explicit LevelMap(int log_size) : stride_((1 << log_size) + 3) {
    std::memset(levels_.data(), 0, static_cast<std::size_t>(stride_) * stride_);
  }

  void set(ScanPosition at, int level) { levels_[at.y * stride_ + at.x] = std::min(level, 255); }

  Contexts contexts(ScanPosition at) const {
    const std::uint8_t* here = &levels_[at.y * stride_ + at.x];
    const int sum = here[1] + here[2] + here[stride_] + here[stride_ + 1] + here[2 * stride_];
    const int capped = std::min(sum, 63);
    const int further = here[3] + here[stride_ + 2] + here[2 * stride_ + 1] +
                        here[2 * stride_ + 2] + here[3 * stride_];
    return {region_of_diagonal[std::min(at.x + at.y, 9)],
            small_of_sum[capped],
            medium_of_sum[capped],
            large_of_sum[capped],
            std::min<int>(here[1], 2),
            std::min<int>(here[stride_], 2),
            small_of_sum[std::min(further, 63)]};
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
  std::array<std::uint8_t, (largest_transform + 3) * (largest_transform + 3)> levels_;
  std::array<std::uint8_t, largest_transform / 4 + 1> groups_{};
};

/// The running mean of the levels along a scan, in 256ths.
class RecentLevels {
 public:
  void add(int level) { mean_ += (std::min(level, 8) * 256 - mean_) >> 3; }
  void add_empty_group() { mean_ >>= 2; }
  int context() const {
    return (mean_ >= 16) + (mean_ >= 36) + (mean_ >= 64) + (mean_ >= 100) + (mean_ >= 160) +
           (mean_ >= 260) + (mean_ >= 480);
  }

 private:
  int mean_ = 32;
};

/// The models of one unit. `Models` is CoefficientModels, const or not.
template <class Models>
struct UnitSyntax {
  /// Visits the leans of one step in the class of a coordinate of the last coefficient. Those of y
  /// are joined by last_y_by_x.
  template <class Visit>
  auto last_leans(int axis, int step, const Visit& visit) const {
    return visit(models.last[size()][axis][step], models.last_by_rank[clues.rank][step],
                 models.last_by_mismatch[clues.kind][clues.mismatch][step],
                 models.last_by_density[size()][clues.density][step],
                 models.last_by_grain[axis][clues.grain][step],
                 models.last_by_transform[axis][transform_kind][step]);
  }

  template <class Coder>
  bool code_group(Coder& coder, const LevelMap& map, ScanPosition corner, RecentLevels recent,
                  bool any) const {
    return coder.bit(
        models.group[map.group_context(corner)], any,
        models.group_by_place[size() - 1][std::min(corner.x / 4, 3)][std::min(corner.y / 4, 3)],
        models.group_by_recent[recent.context()]);
  }

  int size() const { return log_size - smallest_transform_log; }

  Models& models;
  const UnitClues& clues;
  int log_size;
  int transform_kind;
};

/// A coordinate of the last coefficient is a class in unary, and then a place within the class.
constexpr int last_class_of(int coordinate) {
  const int width = std::bit_width<unsigned>(coordinate);
  return coordinate < 4 ? coordinate : 2 * (width - 1) + (coordinate >> (width - 2) & 1);
}
constexpr int last_class_digits(int last_class) { return std::max(last_class / 2 - 1, 0); }

/// The leans for one coefficient.
template <class Models>
struct LevelModels {
  template <class T>
  using Like = std::conditional_t<std::is_const_v<Models>, const T, T>;

  LevelModels(const UnitSyntax<Models>& unit, const LevelMap::Contexts& around, ScanPosition at,
              RecentLevels recent)
      : models(unit.models),
        contexts(around),
        is_large(unit.log_size > 3),
        by_near(models.level_by_near[around.right][around.below][around.further]),
        by_recent(models.level_by_recent[recent.context()][around.region]),
        by_unit(models.level_by_unit[unit.clues.rank][unit.clues.kind][around.region]),
        by_place(
            models.nonzero_by_place[unit.size()][std::min<int>(at.x, 5)][std::min<int>(at.y, 5)]),
        by_grain(models.nonzero_by_grain[unit.clues.grain][1 + sign_of(at.x - at.y)]
                                        [at.x == 0 || at.y == 0]),
        if_last(models.above_one_if_last[unit.size()][std::min(at.x + at.y, 7)]),
        excess_by_recent(models.excess_by_recent[recent.context()]) {}

  Like<Lean>& nonzero(int quantiser) const {
    return models.nonzero[quantiser][is_large][contexts.region][contexts.small];
  }
  Like<Lean>& above_one(int quantiser) const {
    return models.above_one[quantiser][contexts.region][contexts.small];
  }

  template <class Coder>
  bool code_nonzero(Coder& coder, int quantiser, bool value) const {
    return coder.bit(nonzero(quantiser), value, by_near[0], by_recent[0], by_unit[0], by_place,
                     by_grain);
  }

  /// Of a level that is known not to be zero.
  template <class Coder>
  int code_magnitude(Coder& coder, int quantiser, bool is_last, int level) const {
    const bool is_above_one =
        is_last ? coder.bit(models.above_one[0][4][contexts.region], level > 1, if_last, by_unit[1])
                : coder.bit(above_one(quantiser), level > 1, by_near[1], by_recent[1], by_unit[1]);
    if (!is_above_one) return 1;
    if (!coder.bit(models.above_two[quantiser][contexts.medium], level > 2, by_near[2],
                   by_recent[2], by_unit[2])) {
      return 2;
    }
    return 3 + code_number(coder, models.excess[contexts.large], level - 3, excess_by_recent);
  }

  Models& models;
  LevelMap::Contexts contexts;
  bool is_large;
  Like<Leans<3>>& by_near;
  Like<Leans<3>>& by_recent;
  Like<Leans<3>>& by_unit;
  Like<Lean>& by_place;
  Like<Lean>& by_grain;
  Like<Lean>& if_last;
  Like<Leans<6>>& excess_by_recent;
};

/// Codes a unit that has coefficients. A reader appends them to `multiples`.
template <class Coder>
void code_coefficients(Coder& coder, const UnitSyntax<CoefficientModels>& syntax, Unit& unit,
                       std::vector<std::int16_t>& multiples);

}  // namespace kdt
