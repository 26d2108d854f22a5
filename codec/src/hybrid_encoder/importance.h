#pragma once

/// How much a cell's error matters. An error in a reference reappears in every cell that is
/// predicted from it, until one of those changes enough to need a residual anyway.

#include <span>

#include "hybrid_encoder/plan.h"
#include "hybrid_encoder/settings.h"

namespace kdt {

/// Passes importance back through consecutive groups, of which only the first may be a key frame.
/// `frames_beyond` is how many frames will follow them before the next key frame.
void weigh_groups(std::span<PictureGroup* const> groups, int frames_beyond,
                  const HybridSettings& settings, double error_per_bit);

/// Guesses the future from the past. `calm` carries each cell's history from picture to picture.
void weigh_without_lookahead(PlannedPicture& picture, Grid<float>& calm,
                             const HybridSettings& settings, double error_per_bit);

}  // namespace kdt
