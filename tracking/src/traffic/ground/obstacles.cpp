#include "traffic/ground/obstacles.h"

#include "kdt/view.h"

namespace kdt {

SiteMap traffic::obstacle_map(const std::vector<Obstacle>& obstacles, const Camera& camera) {
  SiteMap map;
  for (auto [name, corners, height_m] : obstacles) {
    if (!std::ranges::all_of(corners, [&](Point pixel) { return camera.shows_ground(pixel); }))
      continue;
    for (Point& corner : corners) corner = camera.ground_of(corner);
    map.shapes.push_back({std::move(name), std::move(corners), height_m});
  }
  return map;
}

SiteMap obstacle_map(const Scene& scene) {
  if (scene.obstacles.empty()) return {};
  if (!scene.calibration)
    throw Error("the scene's obstacles cannot be placed on the ground, since it is not calibrated");
  return traffic::obstacle_map(scene.obstacles, {*scene.calibration, scene.width, scene.height});
}

}  // namespace kdt
