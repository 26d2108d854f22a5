#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace kdt {

/// Hybrid mode works with four more bits than it shows, so that rounding does not pile up over many
/// generations of prediction.
using Sample = std::int16_t;
inline constexpr int extra_sample_bits = 4;
inline constexpr int sample_scale = 1 << extra_sample_bits;
inline constexpr int max_sample = 255 * sample_scale;

constexpr Sample clip_sample(int value) {
  return static_cast<Sample>(std::clamp(value, 0, max_sample));
}

/// The top left corner of a rectangle of samples.
template <class T>
struct BasicView {
  T* data = nullptr;
  std::ptrdiff_t stride = 0;

  T* row(int y) const { return data + y * stride; }
  BasicView at(int x, int y) const { return {row(y) + x, stride}; }
  operator BasicView<const T>() const { return {data, stride}; }
};

using View = BasicView<Sample>;
using ConstView = BasicView<const Sample>;

struct Extent {
  int width = 0;
  int height = 0;
};

}  // namespace kdt
