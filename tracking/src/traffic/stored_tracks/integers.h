#pragma once

/// The signed integers that stored tracks are made of: short when they are near zero.

#include <cstdint>
#include <exception>
#include <span>
#include <string>
#include <vector>

namespace kdt::traffic::stored {

using Bytes = std::vector<std::uint8_t>;

/// The bytes break a rule of the format. Readers turn it into an Error that names the file.
struct Malformed : std::exception {};

inline void put_integer(Bytes& bytes, std::int64_t value) {
  std::uint64_t bits =
      static_cast<std::uint64_t>(value) << 1 ^ static_cast<std::uint64_t>(value >> 63);
  for (; bits >= 0x80; bits >>= 7) bytes.push_back(bits | 0x80);
  bytes.push_back(bits);
}

/// Stores the length and then the bytes.
template <class Range>
void put_bytes(Bytes& bytes, const Range& part) {
  put_integer(bytes, std::ssize(part));
  bytes.insert(bytes.end(), part.begin(), part.end());
}

/// `Input` has byte(), which throws Malformed at its end.
template <class Input>
std::int64_t get_integer(Input& input) {
  std::uint64_t bits = 0;
  for (int shift = 0; shift < 64; shift += 7) {
    const std::uint8_t next = input.byte();
    bits |= std::uint64_t{next & 0x7FU} << shift;
    if (next < 0x80) return static_cast<std::int64_t>(bits >> 1 ^ (0 - (bits & 1)));
  }
  throw Malformed();
}

template <class Input>
std::int64_t get_integer(Input& input, std::int64_t low, std::int64_t high) {
  const std::int64_t value = get_integer(input);
  if (value < low || value > high) throw Malformed();
  return value;
}

/// Bytes in memory that are still to be read.
struct ByteInput {
  std::uint8_t byte() { return take(1)[0]; }

  std::span<const std::uint8_t> take(std::int64_t count) {
    if (count < 0 || count > std::ssize(rest)) throw Malformed();
    const auto taken = rest.first(count);
    rest = rest.subspan(count);
    return taken;
  }

  /// What put_bytes() stored.
  ByteInput part() { return {take(get_integer(*this))}; }

  std::span<const std::uint8_t> rest;
};

}  // namespace kdt::traffic::stored
