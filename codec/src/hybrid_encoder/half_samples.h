#pragma once

#include <atomic>

#include "hybrid/image.h"
#include "hybrid/motion_mesh.h"
#include "kernels/search_kernels.h"

namespace kdt {

/// A reference's luma at every half sample, between which a straight line is good enough for the
/// search. Tiles are interpolated when first needed, so what stands still costs nothing.
/// Several threads may ask for patches.
class HalfSamples {
 public:
  /// Starts again with another plane of the same size, or the first.
  void reset(const SamplePlane& luma);

  std::ptrdiff_t stride() const { return samples_.width(); }

  /// A square of at most one cell at a position in pixels, shifted.
  HalfSamplePatch patch(int x, int y, Offset offset_32nds) {
    const int x_32nds = std::clamp((x + margin) * 32 + offset_32nds.x, 0, last_.x);
    const int y_32nds = std::clamp((y + margin) * 32 + offset_32nds.y, 0, last_.y);
    const int column = x_32nds >> 5;
    const int row = y_32nds >> 5;
    if (!std::atomic_ref(ready_(column >> tile_log, row >> tile_log))
             .load(std::memory_order_acquire))
      prepare(column >> tile_log, row >> tile_log);
    const auto at = [&](int half_x, int half_y) {
      return view((half_x & 1) + 2 * (half_y & 1), half_x >> 1, half_y >> 1).data;
    };
    const int half_x = x_32nds >> 4;
    const int half_y = y_32nds >> 4;
    return {{at(half_x, half_y), at(half_x + 1, half_y), at(half_x, half_y + 1),
             at(half_x + 1, half_y + 1)},
            static_cast<std::int16_t>((x_32nds & 15) << 11),
            static_cast<std::int16_t>((y_32nds & 15) << 11)};
  }

 private:
  static constexpr int margin = 16;
  static constexpr int tile_log = 5;
  static constexpr int tile_side = 1 << tile_log;

  /// The kinds are whole, half across, half down, and half both ways.
  View view(int kind, int x, int y) { return samples_.at(kind * kind_width_ + x, y); }
  void prepare(int tile_column, int tile_row);

  const SamplePlane* luma_ = nullptr;
  /// The four kinds side by side.
  SamplePlane samples_;
  int kind_width_ = 0;
  Offset last_;
  enum class Filling : std::uint8_t { not_begun, begun, done };
  Grid<Filling> filled_;
  /// The tile and those that a patch in it can reach are filled.
  Grid<std::uint8_t> ready_;
};

}  // namespace kdt
