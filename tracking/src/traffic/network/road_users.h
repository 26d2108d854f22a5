#pragma once

#include "kdt/traffic.h"

namespace kdt::traffic {

/// A rider becomes one with the cycle, and a passenger is nobody.
std::vector<Detection> with_riders_joined(std::vector<Detection> found);

/// One detection for each road user, from a network's overlapping candidates, with riders joined.
std::vector<Detection> road_users_among(std::vector<Detection> candidates);

}  // namespace kdt::traffic
