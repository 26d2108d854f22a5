#pragma once

/// Located road users in which every stored value differs and changes, made without any stage.

#include <cmath>

#include <catch2/catch.hpp>

#include "traffic/ground/camera.h"

namespace kdt::test {

/// Ten frames a second. Users come and go, the second leaves and returns, and the camera is
/// turned at frame 30.
inline TrafficFrame made_up_item(int index, const Scene& scene) {
  using traffic::Camera;
  const int view = index < 30 ? 0 : 1;
  const std::array<Camera::Vector, 4> columns{
      {{90.0 + view, 0, 0}, {0, -31.7, 0.9}, {0, -123.4, -0.3}, {1 / 3.0, 1234, 20}}};
  const traffic::Lens lens(scene.calibration.value_or(Calibration()).distortion, scene.width,
                           scene.height);
  TrafficFrame item{.frame = {.index = index, .time_us = index * 100'000, .duration_us = 100'000},
                    .shake = {std::sin(index), std::cos(index)},
                    .repeated = index % 7 == 3,
                    .camera = std::make_shared<Camera>(columns, lens, scene.width, scene.height),
                    .view = view};
  const std::string vehicle = index < 8 ? "" : "car";
  for (const int id : {1, 2, 5 + index / 12, 1'000'000}) {
    if (id == 2 && index % 9 > 5) continue;
    const double t = index / 10.0 + id % 10;
    const double wave = std::sin(t);
    TrackedUser user{
        .id = id,
        .box = {t, 2 * t + wave, 9 + t * 1.1, 8 + t * 2.3},
        .kind = id == 2 ? "piéton" : vehicle,
        .seen = index % 4 != 0,
        .ground = {{t - 9, 20 + wave}, {1 - wave, 3 * wave}, 170 * wave, 4 + wave, 1.8},
        .reliable = index % 5 != 0,
        .error = {0.03 * t, id == 1 ? 0 : 0.2, 2 + wave, 9 * t},
        .height_m = 2.5 + wave,
        .confidence = 0.5 + wave / 2};
    user.footprint = scene.calibration ? user.ground : in_pixels(user.ground, *item.camera);
    item.users.push_back(user);
  }
  return item;
}

/// To within the steps that docs/archive.md states.
inline void require_stored(const TrackedUser& read, const TrackedUser& given) {
  CAPTURE(given.id);
  REQUIRE(std::tie(read.id, read.kind, read.seen, read.reliable) ==
          std::tie(given.id, given.kind, given.seen, given.reliable));
  const auto near = [](double a, double b, double step) { return std::abs(a - b) < 0.501 * step; };
  for (const auto side : {&Box::left, &Box::top, &Box::right, &Box::bottom})
    REQUIRE(near(read.box.*side, given.box.*side, 0.25));
  for (const auto axis : {&Point::x, &Point::y}) {
    REQUIRE(near(read.ground.centre.*axis, given.ground.centre.*axis, 0.01));
    REQUIRE(near(read.ground.velocity.*axis, given.ground.velocity.*axis, 0.02));
    REQUIRE(near(read.footprint.centre.*axis, given.footprint.centre.*axis, 0.1));
  }
  REQUIRE(near(read.ground.heading_deg, given.ground.heading_deg, 0.25));
  REQUIRE(near(read.ground.length, given.ground.length, 0.01));
  REQUIRE(near(read.ground.width, given.ground.width, 0.01));
  REQUIRE(near(read.height_m, given.height_m, 0.01));
  REQUIRE(near(read.confidence, given.confidence, 0.01));
  for (const auto part :
       {&PoseError::along, &PoseError::across, &PoseError::speed, &PoseError::heading_deg}) {
    REQUIRE(std::abs(read.error.*part - given.error.*part) <= 0.045 * given.error.*part);
  }
}

/// All but the frame's number and time.
inline void require_stored(const TrafficFrame& read, const TrafficFrame& given) {
  CAPTURE(given.frame.index);
  REQUIRE(read.frame.duration_us == given.frame.duration_us);
  REQUIRE(std::tie(read.repeated, read.view) == std::tie(given.repeated, given.view));
  REQUIRE(traffic::norm(read.shake - given.shake) < 0.045);
  REQUIRE(read.camera->pixel_of({3, 9}, 2) == given.camera->pixel_of({3, 9}, 2));
  REQUIRE(read.users.size() == given.users.size());
  for (std::size_t i = 0; i < read.users.size(); ++i) require_stored(read.users[i], given.users[i]);
}

}  // namespace kdt::test
