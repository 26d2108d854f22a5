#pragma once

#include "kdt/frame.h"

namespace kdt::traffic {

/// The shares of red and of blue in a picture's luma.
struct LumaWeights {
  float red;
  float blue;
};

inline LumaWeights luma_weights(const Colour& colour, int height) {
  constexpr LumaWeights bt601{0.299f, 0.114f};
  constexpr LumaWeights bt709{0.2126f, 0.0722f};
  constexpr LumaWeights bt2020{0.2627f, 0.0593f};
  if (colour.matrix == 9 || colour.matrix == 10) return bt2020;
  // Players take an untagged picture for BT.709 if it is large and BT.601 if it is small.
  return colour.matrix == 1 || (colour.matrix == 2 && height > 576) ? bt709 : bt601;
}

}  // namespace kdt::traffic
