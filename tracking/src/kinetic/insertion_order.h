#pragma once

#include <span>
#include <vector>

#include "kdt/point.h"
#include "kinetic/predicates.h"

namespace kdt {

/// Reorders ids, which index `points`, for incremental triangulation: in rounds that grow eightfold
/// and are each spread over the whole set, and along a Hilbert curve within a round. The rounds
/// keep flips few and the curve keeps walks short.
void sort_for_insertion(std::vector<int>& ids, std::span<const GridPoint> points);
void sort_for_insertion(std::vector<int>& ids, std::span<const Point> points);

}  // namespace kdt
