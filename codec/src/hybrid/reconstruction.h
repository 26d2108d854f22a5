#pragma once

#include <span>

#include "hybrid/coded_picture.h"

namespace kdt {

/// Adds one unit's residual to its prediction. `multiples` is in scan order.
void add_unit_residual(std::span<const std::int16_t> multiples, int kind, int log_size, int qp,
                       View samples);

/// Predicts a tree's blocks and adds their residuals. The trees to its left and above must be done.
void reconstruct_tree(const Tree& tree, CodedPicture& picture);

}  // namespace kdt
