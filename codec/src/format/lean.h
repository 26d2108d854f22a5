#pragma once

/// Probabilities that are mixed from several contexts. Each context of a decision leans towards a
/// one or a zero; the leans add up to the decision's log-odds, and all of them learn from it.

#include <algorithm>
#include <array>
#include <cstdint>

namespace kdt {

struct Lean {
  /// Both fields have this many fraction bits.
  static constexpr int fraction_bits = 20;
  /// How far one camera's leans lie from the trained ones, as a variance. More would overflow
  /// Odds::teach().
  static constexpr std::int32_t first_doubt = 1 << 17;
  /// A lean never becomes so sure that it cannot follow a change in the scene.
  static constexpr std::int32_t least_doubt = 1 << 11;
  /// Keeps sums within 32 bits, whatever a stream teaches.
  static constexpr std::int32_t steepest = 64 << fraction_bits;

  /// In natural logarithms.
  std::int32_t log_odds = 0;
  /// The variance of `log_odds`, which sets how fast it learns.
  std::int32_t doubt = first_doubt;
};

/// The chance of a one, from the sum of a decision's leans.
class Odds {
 public:
  static constexpr int precision_bits = 15;
  /// Sums are rounded down to 32nds, and limited to this many on either side of even odds.
  static constexpr int step_bits = 5;
  static constexpr int reach = 320;
  template <class T>
  using Table = std::array<T, 2 * reach>;

  explicit Odds(std::int32_t log_odds)
      : index_(std::clamp(log_odds >> (Lean::fraction_bits - step_bits), -reach, reach - 1) +
               reach) {}

  /// From 1 to 2^15 - 1.
  int chance_of_one() const { return chances[index_]; }

  /// The information in `bit`, in bits. Only the encoder's estimates use it.
  float cost(bool bit) const { return costs_of_one[bit ? index_ : 2 * reach - 1 - index_]; }

  /// One step of a Kalman filter for each lean.
  template <class... Leans>
  void teach(bool bit, Leans&... leans) const {
    const std::int64_t chance = chance_of_one();
    const std::int64_t surprise = (std::int64_t{bit} << precision_bits) - chance;
    const std::int64_t information = chance * ((1 << precision_bits) - chance);
    const auto teach_one = [&](Lean& lean) {
      const std::int64_t doubt = lean.doubt;
      const auto change = static_cast<std::int32_t>(doubt * surprise >> precision_bits);
      const auto learnt = static_cast<std::int32_t>(doubt * doubt * information >>
                                                    (Lean::fraction_bits + 2 * precision_bits));
      lean = {std::clamp(lean.log_odds + change, -Lean::steepest, Lean::steepest),
              std::max(lean.doubt - learnt, Lean::least_doubt)};
    };
    (teach_one(leans), ...);
  }

  static const Table<std::uint16_t> chances;

 private:
  static const Table<float> costs_of_one;

  int index_;
};

template <class... Leans>
std::int32_t sum_of(const Leans&... leans) {
  return (leans.log_odds + ...);
}

}  // namespace kdt
