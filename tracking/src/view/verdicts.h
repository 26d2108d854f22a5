#pragma once

/// What the sketches alone say of boxes and sight lines. All processors give the same verdicts.

#include <cstdint>

#include "view/body.h"

namespace kdt::view {

/// A bit for each lane. Where both are 0, the box is certainly out of the way throughout.
struct Verdicts {
  /// It is certainly in the way throughout.
  std::uint32_t blocked;
  /// Only a closer look can tell.
  std::uint32_t doubtful;
};

/// Several boxes, a lane each, against the line to each target. All have the eye's anchor.
void judge_targets(const Move<float>& eye, std::span<const Move<float>> targets,
                   const Sketches<group_size>& boxes, std::span<Verdicts> verdicts);

/// Each box against one line, with a lane for each slice.
void judge_slices(const Body& eye, const Body& target, std::span<const Body* const> boxes,
                  std::span<Verdicts> verdicts);

}  // namespace kdt::view
