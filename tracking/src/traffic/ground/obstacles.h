#pragma once

#include "kdt/site_map.h"
#include "traffic/ground/camera.h"

namespace kdt::traffic {

/// As solids on the camera's ground, without any that reaches above the horizon.
SiteMap obstacle_map(const std::vector<Obstacle>& obstacles, const Camera& camera);

}  // namespace kdt::traffic
