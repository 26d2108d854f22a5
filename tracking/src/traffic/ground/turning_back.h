#pragma once

/// Finds where a track has passed from one who leaves to another who arrives. That happens at the
/// picture's border and in the distance, where the two lanes of a road are a few pixels apart.

#include <optional>

#include "traffic/ground/solid_fit.h"

namespace kdt::traffic {

/// The knot at the tip of the first bend that is too narrow for a U-turn and too fast for parking.
std::optional<std::size_t> turning_back(const Camera& camera, const std::vector<Knot>& knots);

}  // namespace kdt::traffic
