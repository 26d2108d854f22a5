#include "flat_world.h"

using namespace kdt;
using namespace kdt::test;
using namespace kdt::test::flat;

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

TEST_CASE("where there are no shadows, dark paint is not taken for one") {
  const Script script = [](double time_s) {
    return Moment{.cars = passing(time_s).cars, .dark_cars = true};
  };
  check_tracks(track(script, 6), script);
}

TEST_CASE("a car that is well seen is believed, and is only guessed at in a shared region") {
  const auto items = track(
      [](double time_s) {
        return Moment{{car_at(50 * time_s - 50, 60), car_at(260 - 50 * time_s, 70)}};
      },
      7);
  for (const auto& [index, apart] : {std::pair(40, true), {62, false}, {85, true}}) {
    CAPTURE(index);
    REQUIRE(items[index].users.size() == 2);
    for (const TrackedUser& user : items[index].users) {
      CHECK(user.seen == apart);
      CHECK(user.confidence > 0.95);
    }
  }
}

TEST_CASE("a sudden stop is not smoothed away") {
  const Script script = [](double time_s) { return passing(std::min(time_s, 8.0) - 5); };
  const auto items = track(script, 9);
  for (std::size_t index = 150; index < 170; ++index) {
    CAPTURE(index);
    CHECK(items[index + 1].user(1).box.left - items[index].user(1).box.left ==
          Approx(index < 160 ? 3 : 0).margin(0.6));
  }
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

TEST_CASE("a lorry with plain sides is tracked, although flow finds nothing on it") {
  const Script script = [](double time_s) {
    const double x = 30 * time_s - 300;
    return Moment{.cars = {{x, 45, x + 130, 115}}, .plain_cars = true};
  };
  check_tracks(track(script, 14), script);
}

TEST_CASE("a car that stands keeps its place while a lorry passes in front of it") {
  const Script script = [](double time_s) {
    const double x = 240 - 60 * (time_s - 11);
    const double to_stop_s = std::max(9 - time_s, 0.0);
    return Moment{{{x, 58, x + 80, 98}, car_at(120 - 15 * to_stop_s * to_stop_s)}};
  };
  const auto items = track(script, 17);
  const auto parked_at = [&](double time_s) {
    const auto& users = items.at(static_cast<std::size_t>(20 * time_s)).users;
    const auto found = std::ranges::find_if(
        users, [](const TrackedUser& user) { return overlap(user.box, car_at(120)) > 0.7; });
    return found == users.end() ? 0 : found->id;
  };
  CHECK(parked_at(10) != 0);
  for (int quarter = 44; quarter < 68; ++quarter) CHECK(parked_at(quarter / 4.0) == parked_at(10));
}
