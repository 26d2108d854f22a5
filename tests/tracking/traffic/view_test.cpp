// What real cameras do: start grey, change to night mode, get knocked, zoom, and send few frames.

#include <random>

#include "flat_world.h"

using namespace kdt;
using namespace kdt::test;
using namespace kdt::test::flat;
using Catch::Contains;

namespace {

struct Outcome {
  std::vector<TrafficFrame> items;
  std::vector<std::string> warnings;
};

Outcome watch(const Script& script, double duration_s, double rate = 10) {
  Outcome outcome;
  outcome.items =
      track(script, duration_s, rate, scene,
            {.warn = [&](const std::string& text) { outcome.warnings.push_back(text); }});
  REQUIRE(outcome.items.size() == std::ceil(duration_s * rate));
  CHECK(
      std::ranges::is_sorted(outcome.items, {}, [](const auto& item) { return item.frame.index; }));
  return outcome;
}

void check_followed(const Script& script, double duration_s, double rate = 10) {
  const auto [items, warnings] = watch(script, duration_s, rate);
  check_tracks(items, script);
  CHECK(warnings.empty());
  CHECK(items.back().view == 0);
}

}  // namespace

TEST_CASE("a grey start of any length is not the road") {
  const double grey_s = GENERATE(0.5, 3, 7);
  check_followed(
      [&](double time_s) {
        return Moment{.cars = passing(time_s - grey_s).cars, .grey = time_s < grey_s};
      },
      grey_s + 6);
}

TEST_CASE("the view outlasts a loss of signal") {
  const double grey_s = GENERATE(1, 7);
  check_followed(
      [&](double time_s) {
        return Moment{.cars = passing(time_s - 6 - grey_s).cars,
                      .grey = time_s > 6 && time_s < 6 + grey_s};
      },
      grey_s + 12);
}

TEST_CASE("a car is followed through the change to night mode") {
  check_followed(
      [](double time_s) {
        return Moment{.cars = passing(time_s - 4).cars, .vignette = time_s > 7 ? 0.8 : 0};
      },
      10);
}

TEST_CASE("a small knock is followed") {
  check_followed(
      [](double time_s) {
        return Moment{passing(time_s - 4).cars, time_s > 7 ? Point{7, -4} : Point{}};
      },
      10);
}

TEST_CASE("after a hard knock or a zoom the view is another, with one warning that says when") {
  const bool zooms = GENERATE(false, true);
  const int at_s = GENERATE(2, 6);
  const auto [items, warnings] = watch(
      [&](double time_s) {
        Moment moment = passing(time_s - at_s - 1);
        if (time_s >= at_s && zooms) moment.zoom = 1.3;
        if (time_s >= at_s && !zooms) moment.shake = {55, 35};
        return moment;
      },
      at_s + 7);
  REQUIRE(warnings.size() == 1);
  CHECK_THAT(warnings[0], Contains("at " + std::to_string(at_s) + ".0 s the camera"));
  for (const TrafficFrame& item : items) REQUIRE((item.view > 0) == (item.frame.time_s() >= at_s));
  CHECK(items[10 * (at_s + 3)].users.size() == 1);
}

TEST_CASE("a slow zoom ends the view too") {
  const auto [items, warnings] = watch(
      [](double time_s) { return Moment{.zoom = 1 + 0.02 * std::clamp(time_s - 6, 0.0, 4.0)}; },
      14);
  CHECK(items[60].view == 0);
  CHECK(items[90].view > 0);
  CHECK(items.back().view > 0);
  CHECK(warnings.size() == 1);
}

TEST_CASE("a camera that turns back has its first view again") {
  const auto [items, warnings] = watch(
      [](double time_s) {
        return Moment{.shake = time_s >= 6 && time_s < 13 ? Point{55, 35} : Point{}};
      },
      16);
  CHECK(items[100].view > 0);
  CHECK(items[130].view == 0);
  REQUIRE(warnings.size() == 2);
  CHECK_THAT(warnings[1], Contains("at 13.0 s") && Contains("returned"));
}

TEST_CASE("a camera that never shows the same twice gets a warning") {
  std::mt19937 random(1);
  std::vector<Frame> frames;
  for (int index = 0; index < 20; ++index) {
    Picture picture(scene.width, scene.height);
    for (int y = 0; y < scene.height; ++y)
      std::generate_n(picture.planes[0].row(y), scene.width, std::ref(random));
    frames.push_back({std::make_shared<Picture>(picture), index, index * 200'000LL});
  }
  std::vector<std::string> warnings;
  const auto detector = make_motion_detector(
      scene, {.warn = [&](const std::string& text) { warnings.push_back(text); }});
  CHECK(through(*detector, frames).size() == frames.size());
  REQUIRE(warnings.size() == 1);
  CHECK_THAT(warnings[0], Contains("has not stood still"));
}

TEST_CASE("at three frames a second, a car that goes most of its length in each is followed") {
  check_followed([](double time_s) { return Moment{{car_at(90 * time_s - 600)}}; }, 11, 3);
}

TEST_CASE("at one frame a second there is a warning, and no track is believed") {
  const auto [items, warnings] =
      watch([](double time_s) { return Moment{{car_at(20 * time_s - 160)}}; }, 20, 1);
  REQUIRE(warnings.size() == 1);
  CHECK_THAT(warnings[0], Contains("frame rate is 1 a second"));
  CHECK(items[14].user(1).confidence < 0.5);
}
