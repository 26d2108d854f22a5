#include "format/lean.h"

#include <cmath>

namespace kdt {
namespace {

/// The logistic function, at the middle of a step.
double chance_at(int index) noexcept {
  return 1 / (1 + std::exp(-(index - Odds::reach + 0.5) / (1 << Odds::step_bits)));
}

}  // namespace

// A test holds this table to its checksum.
const Odds::Table<std::uint16_t> Odds::chances = []() noexcept {
  Table<std::uint16_t> table{};
  for (int i = 0; i < 2 * reach; ++i)
    table[i] = static_cast<std::uint16_t>(std::lround(chance_at(i) * (1 << precision_bits)));
  return table;
}();

const Odds::Table<float> Odds::costs_of_one = []() noexcept {
  Table<float> table{};
  for (int i = 0; i < 2 * reach; ++i) table[i] = static_cast<float>(-std::log2(chance_at(i)));
  return table;
}();

}  // namespace kdt
