#pragma once

#include "kdt/traffic.h"

namespace kdt::traffic {

/// One detection for each road user, from a network's overlapping candidates. A rider is one with
/// the cycle, and a passenger is nobody.
std::vector<Detection> road_users_among(std::vector<Detection> candidates);

}  // namespace kdt::traffic
