#pragma once

#include <functional>
#include <string>
#include <vector>

#include "kdt/scene.h"

namespace kdt::test {

struct MistakenScene {
  Scene scene;
  /// Words of what kdt must say of it.
  std::string message;
  /// Otherwise kdt only warns.
  bool is_refused = false;
};

/// The usual mistakes, made in a right scene that has six points or more, and its calibration.
inline std::vector<MistakenScene> mistakes_in(const Scene& right) {
  const auto edited = [&](const std::function<void(SurveyPoint&)>& edit) {
    Scene scene = right;
    scene.calibration.reset();
    for (SurveyPoint& point : scene.points) edit(point);
    return scene;
  };
  const auto as_degrees = [](SurveyPoint& point) {
    point.ground = {52 + point.ground.y / 111'270, 23 + point.ground.x / 68'680};
  };
  const auto as_fractions = [&](SurveyPoint& point) {
    point.pixel = {point.pixel.x / right.width, point.pixel.y / right.height};
  };
  Scene swapped = edited([](SurveyPoint& point) { std::swap(point.ground.x, point.ground.y); });
  swapped.origin = Point{52, 23};
  Scene stale = edited([](SurveyPoint& point) { point.ground = point.ground * 1.5; });
  stale.calibration = right.calibration;
  return {
      {edited(as_degrees), "degrees must be given as latitude and longitude", true},
      {edited(as_fractions), "give pixels, not fractions", true},
      {edited([](SurveyPoint& point) { point.ground = point.ground * 100; }), "in centimetres"},
      {edited([&](SurveyPoint& point) { point.pixel.y = right.height - point.pixel.y; }),
       "pixels count downwards"},
      {swapped, "latitude and longitude changed places"},
      {stale, "misses its points"},
  };
}

}  // namespace kdt::test
