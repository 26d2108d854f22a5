#include "hybrid/models.h"

#include <bit>

namespace kdt {

const PictureModels& PictureModels::trained() {
  static constexpr std::array<std::int8_t, lean_count> table{
#include "hybrid/starting_leans.inc"
  };
  static const PictureModels models = [] {
    std::array<Lean, lean_count> leans;
    for (int i = 0; i < lean_count; ++i)
      leans[i].log_odds = table[i] * (1 << (Lean::fraction_bits - starting_lean_bits));
    return std::bit_cast<PictureModels>(leans);
  }();
  return models;
}

}  // namespace kdt
