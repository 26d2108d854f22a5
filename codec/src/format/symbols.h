#pragma once

/// Numbers as strings of binary decisions.

#include <array>
#include <bit>
#include <cstdlib>

#include "format/bit_model.h"
#include "kdt/error.h"

namespace kdt {

/// A packet whose checksum holds but whose contents break the format's rules.
class InvalidStream : public Error {
 public:
  using Error::Error;
};

inline void require(bool holds, const char* otherwise) {
  if (!holds) throw InvalidStream(otherwise);
}

/// The model for one of a series of decisions. Later decisions share the last model.
template <class Models>
auto& model_for(Models& models, int index) {
  return models[std::min(index, static_cast<int>(models.size()) - 1)];
}

/// An index from 0 to `last`, as that many ones and, below `last`, a zero.
template <class Coder, class Models, class... Hints>
int code_unary(Coder& coder, Models& models, int last, int value, Hints&&... hints) {
  int count = 0;
  while (count < last &&
         coder.bit(model_for(models, count), value > count, model_for(hints, count)...))
    ++count;
  return count;
}

/// An Exp-Golomb code whose length and first digit adapt.
template <class Bit>
struct BasicNumberModel {
  static constexpr int longest = 26;
  std::array<Bit, 14> length;
  std::array<Bit, 4> first_digit;
};
using NumberModel = BasicNumberModel<BitModel>;

/// The hints are for its length.
template <class Coder, class Model, class... Hints>
int code_number(Coder& coder, Model& model, int value, Hints&&... hints) {
  const unsigned shifted = static_cast<unsigned>(value) + 1;
  const int digits =
      code_unary(coder, model.length, NumberModel::longest, std::bit_width(shifted) - 1, hints...);
  if (digits == 0) return 0;
  const int rest = digits - 1;
  const unsigned first = coder.bit(model.first_digit[std::min(rest, 3)], shifted >> rest & 1);
  return static_cast<int>(((2 + first) << rest) + coder.raw(rest, shifted & ((1U << rest) - 1))) -
         1;
}

template <class Coder, class Model, class... Hints>
int code_signed(Coder& coder, Model& model, int value, Hints&&... hints) {
  const int magnitude = code_number(coder, model, std::abs(value), hints...);
  return magnitude != 0 && coder.raw(1, value < 0) ? -magnitude : magnitude;
}

/// One of `count` equally likely values, in a truncated binary code.
template <class Coder>
int code_uniform(Coder& coder, int count, int value) {
  const int bits = std::bit_width(static_cast<unsigned>(count)) - 1;
  const int short_codes = (2 << bits) - count;
  const int stretched = value + short_codes;
  const int head = static_cast<int>(coder.raw(bits, value < short_codes ? value : stretched >> 1));
  if (head < short_codes) return head;
  return 2 * head + static_cast<int>(coder.raw(1, stretched & 1)) - short_codes;
}

}  // namespace kdt
