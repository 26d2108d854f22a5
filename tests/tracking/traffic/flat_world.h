#pragma once

/// A flat world of patterned boxes on a patterned road, where each difficulty can be set by itself.

#include <set>

#include <catch2/catch.hpp>

#include "harness.h"
#include "traffic/boxes.h"

namespace kdt::test::flat {

using namespace traffic;

inline const Scene scene{240, 160};

struct Moment {
  std::vector<Box> cars;
  Point shake;
  double gain = 1;
  /// How far each car's shadow reaches to its right.
  double shadow_px = 0;
  double zoom = 1;
  /// The share of the light that is lost at the picture's sides.
  double vignette = 0;
  bool grey = false;
  /// Whether the ends of cars are darker than the road.
  bool dark_cars = false;
  /// Whether cars are of one shade, as the side of a lorry is.
  bool plain_cars = false;
};

using Script = std::function<Moment(double time_s)>;

inline double luma_at(Point spot, const Moment& moment) {
  for (const Box& car : moment.cars) {
    if (!contains(car, spot)) continue;
    if (moment.plain_cars) return 200;
    if (moment.dark_cars && std::abs(spot.x - car.centre().x) > 8) return 60;
    return 195 + 25 * std::sin((spot.x - car.left) / 2.5) * std::sin((spot.y - car.top) / 3);
  }
  const double verge = std::abs(spot.y - 80) > 50 ? 35 : 4;
  const double road = 105 + verge * std::sin(spot.x / 4 + std::sin(spot.x / 17) * 3) *
                                std::sin(spot.y / 3.1 + spot.x / 40);
  const auto shades = [&](const Box& car) {
    return contains(car, spot - Point{moment.shadow_px, 0}) && spot.y > car.centre().y - 4;
  };
  return road * (std::ranges::any_of(moment.cars, shades) ? 0.55 : 1);
}

inline std::vector<Frame> film(const Script& script, double duration_s, double rate) {
  const Point middle = picture_box(scene).centre();
  std::vector<Frame> frames;
  for (int index = 0; index < duration_s * rate; ++index) {
    const Moment moment = script(index / rate);
    Picture picture(scene.width, scene.height);
    for (int y = 0; y < scene.height; ++y) {
      for (int x = 0; x < scene.width; ++x) {
        const Point offset = Point{x + 0.5, y + 0.5} - middle;
        const double gain =
            moment.gain * (1 - moment.vignette * dot(offset, offset) / dot(middle, middle));
        const double luma = luma_at(middle + offset * (1 / moment.zoom) - moment.shake, moment);
        picture.planes[0].row(y)[x] =
            moment.grey ? 128 : static_cast<std::uint8_t>(std::min(gain * luma, 255.0));
      }
    }
    frames.push_back({std::make_shared<Picture>(picture), index, std::llround(index * 1e6 / rate)});
  }
  return frames;
}

inline std::vector<TrafficFrame> track(const Script& script, double duration_s, double rate = 20,
                                       const Scene& view = scene,
                                       const MotionDetectorOptions& options = {}) {
  return through(*make_tracker(view),
                 through(*make_motion_detector(view, options), film(script, duration_s, rate)));
}

inline Box car_at(double x, double y = 70) { return {x, y, x + 36, y + 22}; }

inline Moment passing(double time_s) { return {{car_at(60 * time_s - 60)}}; }

/// Every car that is wholly in view from `from_s` on has a box, nothing else has, and no id
/// changes.
inline void check_tracks(const std::vector<TrafficFrame>& items, const Script& script,
                         double from_s = 0, double least_overlap = 0.7) {
  std::set<int> ids;
  std::size_t cars = 0;
  for (const TrafficFrame& item : items) {
    const double time_s = item.frame.time_s();
    const Moment moment = script(time_s);
    for (const TrackedUser& user : item.users) ids.insert(user.id);
    cars = moment.cars.size();
    for (const Box& car : moment.cars) {
      if (time_s < from_s || share_inside(car, grown(picture_box(scene), -8)) < 0.99) continue;
      double best = 0;
      for (const TrackedUser& user : item.users) {
        best = std::max(best, overlap(shaken(user.box, item.shake, picture_box(scene)),
                                      moved(car, moment.shake)));
      }
      CAPTURE(time_s);
      REQUIRE(best > least_overlap);
    }
  }
  CHECK(ids.size() == cars);
}

}  // namespace kdt::test::flat
