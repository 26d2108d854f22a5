#pragma once

/// The binary arithmetic coder. Each syntax element is written once, as a template over a coder:
///
///     value = coder.bit(model, value);
///     value = coder.bit(lean, value, other leans...);
///
/// A reader ignores the value that it is given and returns the one in the stream. The other coders
/// return what they were given. So writing, reading and pricing cannot drift apart.

#include <cstdint>
#include <span>
#include <vector>

#include "format/bit_model.h"
#include "format/lean.h"

namespace kdt {

/// The two highest bits of a coded stream's first byte are left to the packet's flags.
inline constexpr std::uint32_t initial_range = 1U << 30;

class RangeWriter {
 public:
  static constexpr bool reads = false;

  bool bit(BitModel& model, bool value) {
    narrow((range_ >> BitModel::precision_bits) * model.chance_of_one(), value);
    model.learn(value);
    return value;
  }

  template <class... Hints>
  bool bit(Lean& lean, bool value, Hints&... hints) {
    const Odds odds(sum_of(lean, hints...));
    narrow((range_ >> Odds::precision_bits) * odds.chance_of_one(), value);
    odds.teach(value, lean, hints...);
    return value;
  }

  template <class... Hints>
  bool sign(bool value, Lean& lean, Hints&... hints) {
    return bit(lean, value, hints...);
  }

  /// `count` bits that are as likely to be one as zero, highest first.
  unsigned raw(int count, unsigned value) {
    for (int place = count - 1; place >= 0; --place) narrow(range_ >> 1, value >> place & 1);
    return value;
  }

  /// The shortest string, of at least one byte, that reads back right when followed by zeros.
  std::vector<std::uint8_t> finish();

 private:
  void narrow(std::uint32_t ones, bool value) {
    if (value) {
      range_ = ones;
    } else {
      low_ += ones;
      range_ -= ones;
    }
    while (range_ < 1U << 24) shift_out();
  }
  void shift_out();

  std::vector<std::uint8_t> bytes_;
  std::uint64_t low_ = 0;
  std::uint32_t range_ = initial_range;
};

class RangeReader {
 public:
  static constexpr bool reads = true;

  explicit RangeReader(std::span<const std::uint8_t> bytes) : bytes_(bytes) {
    for (int i = 0; i < 4; ++i) offset_ = offset_ << 8 | next_byte();
    offset_ &= initial_range - 1;
  }

  bool bit(BitModel& model, bool /*unknown*/) {
    const bool value = narrow((range_ >> BitModel::precision_bits) * model.chance_of_one());
    model.learn(value);
    return value;
  }

  template <class... Leans>
  bool mixed_bit(Leans&... leans) {
    const Odds odds(sum_of(leans...));
    const bool value = narrow((range_ >> Odds::precision_bits) * odds.chance_of_one());
    odds.teach(value, leans...);
    return value;
  }

  unsigned raw(int count, unsigned /*unknown*/) {
    unsigned value = 0;
    for (int i = 0; i < count; ++i) value = value << 1 | unsigned{narrow(range_ >> 1)};
    return value;
  }

  /// How much has been read, for telling where the bits went.
  double bits_so_far() const;

 private:
  bool narrow(std::uint32_t ones) {
    const bool value = offset_ < ones;
    offset_ -= value ? 0 : ones;
    range_ = value ? ones : range_ - ones;
    while (range_ < 1U << 24) {
      offset_ = offset_ << 8 | next_byte();
      range_ <<= 8;
    }
    return value;
  }

  std::uint8_t next_byte() {
    const std::size_t index = position_++;
    return index < bytes_.size() ? bytes_[index] : 0;
  }

  std::span<const std::uint8_t> bytes_;
  std::size_t position_ = 0;
  std::uint32_t offset_ = 0;
  std::uint32_t range_ = initial_range;
};

/// Prices syntax without changing the models.
struct BitCounter {
  static constexpr bool reads = false;

  bool bit(const BitModel& model, bool value) {
    bits += model.cost(value);
    return value;
  }
  template <class... Hints>
  bool bit(const Lean& lean, bool value, const Hints&... hints) {
    return sign(value, lean, hints...);
  }
  template <class... Leans>
  bool sign(bool value, const Leans&... leans) {
    bits += Odds(sum_of(leans...)).cost(value);
    return value;
  }
  unsigned raw(int count, unsigned value) {
    bits += static_cast<float>(count);
    return value;
  }

  float bits = 0;
};

/// Teaches the models as writing would, and writes nothing.
struct ModelTrainer {
  static constexpr bool reads = false;

  template <class... Hints>
  static bool bit(Lean& lean, bool value, Hints&... hints) {
    Odds(sum_of(lean, hints...)).teach(value, lean, hints...);
    return value;
  }
  static unsigned raw(int /*count*/, unsigned value) { return value; }
};

}  // namespace kdt
