#include "hybrid_encoder/half_samples.h"

#include <thread>
#include <utility>

#include "hybrid/inter.h"

namespace kdt {

void HalfSamples::reset(const SamplePlane& luma) {
  luma_ = &luma;
  const int columns = (luma.width() + 2 * margin) / tile_side + 1;
  const int rows = (luma.height() + 2 * margin) / tile_side + 1;
  if (filled_.empty()) {
    // Odd numbers of cache lines spread a patch's rows over the cache.
    kind_width_ = (columns | 1) * tile_side;
    samples_ = SamplePlane(4 * kind_width_ + tile_side, rows * tile_side);
  }
  last_ = {(luma.width() + 2 * margin - cell_side - 1) * 32,
           (luma.height() + 2 * margin - cell_side - 1) * 32};
  filled_ = Grid<Filling>(columns, rows);
  ready_ = Grid<std::uint8_t>(columns, rows);
}

void HalfSamples::prepare(int tile_column, int tile_row) {
  for (int corner = 0; corner < 4; ++corner) {
    const int column = tile_column + corner % 2;
    const int row = tile_row + corner / 2;
    if (!filled_.contains(column, row)) continue;
    const std::atomic_ref filling(filled_(column, row));
    if (Filling found = Filling::not_begun;
        !filling.compare_exchange_strong(found, Filling::begun)) {
      // Another thread needs a few microseconds for it.
      while (filling.load() != Filling::done) std::this_thread::yield();
      continue;
    }
    const Rectangle tile{column * tile_side - margin, row * tile_side - margin, tile_side,
                         tile_side};
    for (int k = 0; k < 4; ++k) {
      read_shifted(*luma_, tile, {k % 2 * 16, k / 2 * 16},
                   view(k, column * tile_side, row * tile_side));
    }
    filling.store(Filling::done);
  }
  std::atomic_ref(ready_(tile_column, tile_row)).store(1, std::memory_order_release);
}

}  // namespace kdt
