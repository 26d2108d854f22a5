#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "swarm/course.h"

// Which discs to watch, without trying all pairs. Pairs are in ascending order, each once.

namespace kdt::swarm {

using DiscPair = std::array<int, 2>;

/// The pairs that can meet, and whose cells touch at some time in the Voronoi diagram of the moving
/// discs. Discs are neighbours before they collide, and these are also the ones that a change of
/// speed would bring together. `check` is called often, and may throw to end the work.
std::vector<DiscPair> voronoi_neighbours(std::span<const Course> courses,
                                         std::span<const Progress> progress,
                                         const std::function<void()>& check);

/// Every pair that overlaps at some time, by the boxes around short stretches of their ways. The
/// diagram evens out the speeds over such stretches, so this has the last word.
std::vector<DiscPair> overlapping_pairs(std::span<const Course> courses,
                                        std::span<const Progress> progress,
                                        const std::function<void()>& check);

}  // namespace kdt::swarm
