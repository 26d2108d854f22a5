#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

namespace kdt {

/// The adaptive probability of one binary decision: the mean of a quick and a slow estimate, both
/// of which learn faster while the model is young.
class BitModel {
 public:
  static constexpr int precision_bits = 15;

  constexpr BitModel() = default;
  /// A model that already expects a one with a chance of `chance_256` in 256.
  static constexpr BitModel expecting(int chance_256) {
    BitModel model;
    model.quick_ = model.slow_ = static_cast<std::uint16_t>(chance_256 << 8 | 128);
    model.age_ = trusted_age;
    return model;
  }

  /// The chance of a one, from 1 to 2^15 - 1.
  int chance_of_one() const { return (quick_ + slow_) >> 2 | 1; }

  void learn(bool bit) {
    const int young_shift = std::bit_width(age_ + 2U);
    age_ += age_ < mature_age;
    approach(quick_, bit, std::min(young_shift, 5));
    approach(slow_, bit, young_shift);
  }

  /// The information in `bit`, in bits. Only the encoder's estimates use it.
  float cost(bool bit) const {
    const int index = (quick_ + slow_) >> 8;
    return cost_table[bit ? index : 511 - index];
  }

 private:
  static constexpr int trusted_age = 14;
  static constexpr int mature_age = 126;
  static const std::array<float, 512> cost_table;

  static void approach(std::uint16_t& estimate, bool bit, int shift) {
    estimate = bit ? estimate + ((65535 - estimate) >> shift) : estimate - (estimate >> shift);
  }

  std::uint16_t quick_ = 32768;
  std::uint16_t slow_ = 32768;
  std::uint16_t age_ = 0;
};

}  // namespace kdt
