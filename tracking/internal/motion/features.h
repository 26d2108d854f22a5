#pragma once

#include <cstdint>
#include <vector>

#include "kdt/frame.h"
#include "kdt/motion.h"
#include "kdt_support/grid.h"
#include "motion/block_matching.h"

namespace kdt {

/// The magnitude of an edge operator's response at each pixel. `fit` and `random` use Sobel's.
Grid<std::uint16_t> edge_strength(const Plane& luma, Selection selection);

/// `count` distinct pixels, or all of them if there are fewer: half on edges and half anywhere, or
/// with Selection::random all anywhere. The same seed gives the same points on every platform.
std::vector<Pixel> select_features(const Plane& luma, int count, Selection selection,
                                   std::uint32_t seed);

/// Each cell's summed squared deviation from its mean: how much there is to match, and about what
/// is left to code when nothing predicts the cell.
Grid<float> cell_detail(const Plane& luma);

}  // namespace kdt
