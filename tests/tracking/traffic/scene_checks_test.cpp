#include <catch2/catch.hpp>

#include "harness.h"
#include "support/mistaken_scenes.h"
#include "traffic/ground/scale_check.h"

using namespace kdt;
using namespace kdt::test;
using namespace kdt::traffic;
using Catch::Contains;

namespace {

std::string warnings_of(const Scene& scene) {
  std::string said;
  parse_scene(scene_text(scene), "site.json",
              [&](const std::string& text) { said += text + '\n'; });
  return said;
}

Camera camera_of(const Scene& scene) {
  return {scene.calibration.value_or(Calibration{}), scene.width, scene.height};
}

}  // namespace

TEST_CASE("each usual mistake in a scene is named when it is read") {
  Scene right = SampleVideo().scene();
  CHECK(warnings_of(right).empty());
  for (const auto& [scene, message, is_refused] : mistakes_in(right)) {
    if (is_refused) {
      CHECK_THROWS_WITH(warnings_of(scene), Contains("site.json: ") && Contains(message));
    } else {
      CHECK_THAT(warnings_of(scene), Contains("site.json: ") && Contains(message));
    }
  }
  right.origin = Point{23, 52};
  CHECK(warnings_of(right).empty());
}

TEST_CASE("a stored fit gives way to points that contradict it, and only then") {
  Scene scene = SampleVideo().scene();
  const Point pixel = camera_of(scene).pixel_of({10, 0});
  const auto ground_x = [&] {
    return camera_of(parse_scene(scene_text(scene), "site.json")).ground_of(pixel).x;
  };
  for (SurveyPoint& point : scene.points) point.ground.x += 0.1;
  CHECK(ground_x() == Approx(10).margin(0.01));
  for (SurveyPoint& point : scene.points) point.ground.x += 0.9;
  CHECK(ground_x() == Approx(11).margin(0.01));

  scene.points.resize(2);
  scene.points[0].ground.x += 9;
  CHECK_THAT(warnings_of(scene), Contains("disagree by up to 10.0 m"));
}

TEST_CASE("lines get names of their own, and marks that cover nothing are named") {
  Scene scene{640, 360};
  for (const char* name : {"Line 2", "", "Line 2", "Line 2 (2)"})
    scene.lines.push_back({name, {0, 0}, {9, 9}});
  std::vector<std::string> names;
  for (const CountingLine& line : parse_scene(scene_text(scene), "site.json").lines)
    names.push_back(line.name);
  CHECK(names == std::vector<std::string>{"Line 2", "Line 2 (3)", "Line 2 (4)", "Line 2 (2)"});
  CHECK_THAT(warnings_of(scene), Contains("two lines are named \"Line 2\""));

  scene.privacy = {{{0.1, 0.1}, {0.9, 0.1}, {0.5, 0.8}}};
  scene.masks = {{{700, 0}, {800, 0}, {800, 90}}};
  CHECK_THAT(warnings_of(scene), Contains("privacy area 1 is no larger than a pixel") &&
                                     Contains("mask 1 is outside the picture"));
}

TEST_CASE("road users of impossible size or speed give a calibration away") {
  const auto [scale, slowness, is_wrong] = GENERATE(
      table<double, int, bool>({{1, 12, false}, {3.28, 12, true}, {0.1, 12, true}, {1, 1, true}}));
  const SampleVideo video;
  Scene scene = video.scene();
  for (SurveyPoint& point : scene.points) point.ground = point.ground * scale;
  scene.calibration = calibrate(scene).calibration;
  const auto camera = std::make_shared<Camera>(camera_of(scene));
  int warnings = 0;
  ScaleCheck check([&](const std::string&) { ++warnings; });
  for (TrafficFrame& item : true_boxes(video, 20)) {
    item.camera = camera;
    item.frame.time_us = item.frame.time_us * slowness / 12;
    check.push(item);
  }
  check.flush();
  CHECK(warnings == (is_wrong ? 1 : 0));
}
