#include <set>

#include <catch2/catch.hpp>

#include "harness.h"
#include "traffic/boxes.h"

using namespace kdt;
using namespace kdt::test;
using namespace kdt::traffic;

namespace {

const Scene scene{240, 160};

/// A flat world of patterned boxes on a patterned road, where each difficulty can be set by itself.
struct Moment {
  std::vector<Box> cars;
  Point shake;
  double gain = 1;
  /// How far each car's shadow reaches to its right.
  double shadow_px = 0;
};

using Script = std::function<Moment(double time_s)>;

double luma_at(Point spot, const Moment& moment) {
  for (const Box& car : moment.cars) {
    if (contains(car, spot))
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

std::vector<TrafficFrame> track(const Script& script, double duration_s, int rate = 20,
                                const Scene& view = scene) {
  std::vector<Frame> frames;
  for (int index = 0; index < duration_s * rate; ++index) {
    const Moment moment = script(1.0 * index / rate);
    Picture picture(scene.width, scene.height);
    for (int y = 0; y < scene.height; ++y) {
      for (int x = 0; x < scene.width; ++x) {
        picture.planes[0].row(y)[x] = static_cast<std::uint8_t>(
            std::min(moment.gain * luma_at(Point{x + 0.5, y + 0.5} - moment.shake, moment), 255.0));
      }
    }
    frames.push_back({std::make_shared<Picture>(picture), index, index * 1'000'000LL / rate});
  }
  return through(*make_tracker(view), through(*make_motion_detector(view), frames));
}

Box car_at(double x, double y = 70) { return {x, y, x + 36, y + 22}; }

/// Every car that is wholly in view from `from_s` on has a box, nothing else has, and no id
/// changes.
void check_tracks(const std::vector<TrafficFrame>& items, const Script& script, double from_s = 0,
                  double least_overlap = 0.7) {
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

Moment passing(double time_s) { return {{car_at(60 * time_s - 60)}}; }

}  // namespace

TEST_CASE("a car is followed from its first frame to its last") {
  check_tracks(track(passing, 6), passing);
}

TEST_CASE("swings of exposure are not vehicles") {
  const Script script = [](double time_s) {
    return Moment{passing(time_s).cars, {}, time_s < 2.5 ? 1 - 0.2 * time_s : 1.15};
  };
  check_tracks(track(script, 6), script);
}

TEST_CASE("a shaking camera is steadied") {
  const Script script = [](double time_s) {
    return Moment{passing(time_s).cars, {5 * std::sin(19 * time_s), 4 * std::cos(27 * time_s)}};
  };
  check_tracks(track(script, 6), script);
}

TEST_CASE("a shadow is left out of the box") {
  const Script script = [](double time_s) {
    return Moment{.cars = passing(time_s).cars, .shadow_px = 22};
  };
  check_tracks(track(script, 6), script, 2);
}

TEST_CASE("repeated frames are noticed, and motion stays even") {
  const auto items =
      track([](double time_s) { return passing(std::floor(time_s * 15 + 1e-6) / 15); }, 5, 30);
  for (std::size_t index = 60; index < 110; ++index) {
    CHECK(items[index].repeated == (index % 2 == 1));
    CHECK(items[index].user(1).box.left - items[index - 1].user(1).box.left ==
          Approx(2).margin(0.5));
  }
}

TEST_CASE("a car that waits for a minute keeps its track") {
  const Script script = [](double time_s) {
    return Moment{{car_at(40 * (std::min(time_s, 7.0) + std::max(time_s - 70, 0.0)) - 180)}};
  };
  check_tracks(track(script, 74, 8), script);
}

TEST_CASE("a car that stood there from the start leaves no ghost") {
  const Script script = [](double time_s) {
    return Moment{{car_at(30 + 50 * std::max(time_s - 7, 0.0))}};
  };
  const auto items = track(script, 13);
  check_tracks(items, script, 8.6, 0.6);
  CHECK(items.back().users.empty());
}

TEST_CASE("cars that touch as they pass stay two") {
  const Script script = [](double time_s) {
    return Moment{{car_at(50 * time_s - 50, 56), car_at(260 - 50 * time_s, 75)}};
  };
  check_tracks(track(script, 7), script);
}

TEST_CASE("nothing is found inside a mask") {
  Scene masked = scene;
  masked.masks = {{{0, 60}, {240, 60}, {240, 100}, {0, 100}}};
  for (const TrafficFrame& item : track(passing, 5, 10, masked)) CHECK(item.users.empty());
}

TEST_CASE("pictures too small to analyse pass through") {
  const Scene tiny = GENERATE(Scene{1, 1}, Scene{16, 16}, Scene{17, 400}, Scene{4000, 18});
  std::vector<Frame> frames;
  for (int index = 0; index < 4; ++index) {
    Picture picture(tiny.width, tiny.height);
    picture.planes[0].row(0)[0] = 60 * index;
    frames.push_back({std::make_shared<Picture>(picture), index, index * 40'000LL});
  }
  auto items = through(*make_tracker(tiny), through(*make_motion_detector(tiny), frames));
  CHECK(through(*make_painter(tiny), through(*make_locator(tiny), items)).size() == frames.size());
}
