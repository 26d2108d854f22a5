#pragma once

#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

namespace kdt::traffic {

/// Pairs rows with columns, each at most once, so that the sum of the gains is the largest
/// possible. Pairs whose gain is not positive are never made.
std::vector<std::pair<std::size_t, std::size_t>> best_assignment(
    std::size_t rows, std::size_t columns,
    const std::function<double(std::size_t row, std::size_t column)>& gain);

}  // namespace kdt::traffic
