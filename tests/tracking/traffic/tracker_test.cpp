#include <numeric>
#include <random>

#include <catch2/catch.hpp>

#include "harness.h"
#include "traffic/boxes.h"
#include "traffic/local_fit.h"
#include "traffic/track/assignment.h"

using namespace kdt;
using namespace kdt::test;
using namespace kdt::traffic;

namespace {

const Scene scene{640, 360};

Box walker_at(double x) { return {x, 100, x + 30, 170}; }

std::vector<TrafficFrame> track(const std::function<std::vector<Detection>(double)>& detect,
                                double look_ahead_s = 3) {
  return through(
      *make_tracker(scene, {look_ahead_s, false}),
      scripted(6, [&](double time_s, TrafficFrame& item) { item.detections = detect(time_s); }));
}

}  // namespace

TEST_CASE("the assignment is as good as the best permutation") {
  std::mt19937 random(5);
  constexpr std::size_t most = 6;
  for (int trial = 0; trial < 300; ++trial) {
    const std::size_t rows = random() % (most + 1);
    const std::size_t columns = random() % (most + 1);
    std::array<std::array<double, most>, most> gains{};
    for (std::size_t cell = 0; cell < rows * columns; ++cell) {
      gains[cell / columns][cell % columns] = static_cast<int>(random() % 12) - 4;
    }
    std::array<std::size_t, most> order{};
    std::iota(order.begin(), order.end(), 0);
    double best = 0;
    do {
      double sum = 0;
      for (std::size_t row = 0; row < most; ++row) sum += std::max(gains[row][order[row]], 0.0);
      best = std::max(best, sum);
    } while (std::ranges::next_permutation(order).found);

    double found = 0;
    for (const auto& [row, column] :
         best_assignment(rows, columns, [&](auto r, auto c) { return gains[r][c]; })) {
      found += gains[row][column];
    }
    REQUIRE(found == best);
  }
}

TEST_CASE("a local fit is exact on a parabola, with uneven samples on one side") {
  LocalFit<double> fit(1, 0);
  for (const double t : {-0.8, -0.55, -0.5, -0.2, 0.0}) fit.add(t, 3 + 2 * t - 5 * t * t);
  CHECK(fit.value() == Approx(3).margin(0.01));
  CHECK(fit.slope() == Approx(2).margin(0.01));
}

TEST_CASE("a gap is filled in, under the same id") {
  const auto items = track([](double time_s) {
    return time_s > 2 && time_s < 3.5 ? std::vector<Detection>()
                                      : std::vector{Detection{walker_at(50 + 60 * time_s)}};
  });
  for (const TrafficFrame& item : items) {
    const double time_s = item.frame.time_s();
    REQUIRE(item.users.size() == 1);
    CHECK(item.user(1).box.left == Approx(50 + 60 * time_s).margin(3));
    CHECK(item.user(1).seen == (time_s <= 2 || time_s >= 3.5));
  }
}

TEST_CASE("a weak detection continues a track but starts none") {
  const auto items = track([](double time_s) {
    return std::vector<Detection>{
        {walker_at(50 + 40 * time_s), time_s < 1 ? 0.9 : 0.2, "pedestrian"}, {walker_at(550), 0.2}};
  });
  REQUIRE(items.back().users.size() == 1);
  CHECK(items.back().user(1).kind == "pedestrian");
}

TEST_CASE("a small box needs a lower score than a large one") {
  const auto items = track([](double) {
    return std::vector<Detection>{
        {walker_at(50), 0.9}, {{200, 50, 212, 60}, 0.35}, {{300, 100, 400, 180}, 0.35}};
  });
  REQUIRE(items.back().users.size() == 2);
  CHECK(items.back().user(2).box.left == Approx(200));
}

TEST_CASE("a detector that is never sure still starts tracks, which are doubted") {
  const auto items = track([](double) { return std::vector<Detection>{{walker_at(50), 0.25}}; });
  CHECK(items.back().user(1).confidence < 0.3);
}

TEST_CASE("a clear detection or a journey makes a track likely, and a faint poster is not") {
  const auto items = track([](double time_s) {
    return std::vector<Detection>{
        {walker_at(20), 0.8}, {walker_at(100 + 40 * time_s), 0.5}, {walker_at(550), 0.45}};
  });
  REQUIRE(items.back().users.size() == 3);
  for (const TrackedUser& user : items.back().users)
    CHECK((user.box.left > 500 ? user.confidence < 0.7 : user.confidence > 0.97));
}

TEST_CASE("a part of a vehicle that is detected too is no second road user") {
  const auto items = track([](double time_s) {
    const double x = 50 + 40 * time_s;
    // The part is found first, and so gets a track.
    std::vector<Detection> found{{{x + 10, 110, x + 70, 160}, 0.5}};
    if (time_s > 0.1) found.push_back({{x, 100, x + 160, 180}, 0.9});
    return found;
  });
  for (const TrafficFrame& item : items) CHECK(item.users.size() <= 1);
  CHECK(items.back().users.at(0).box.width() == Approx(160).margin(2));
}

TEST_CASE("a detector that runs once a second is enough for one that stands") {
  const auto items = through(*make_tracker(scene), scripted(6, [](double, TrafficFrame& item) {
    if (item.frame.index % 25 == 0) item.detections = {{walker_at(50), 0.9}};
  }));
  for (std::size_t index = 0; index <= 125; ++index)
    CHECK(items[index].user(1).box.left == Approx(50));
}

TEST_CASE("five hundred boxes at once keep their ids") {
  const auto items =
      through(*make_tracker({1280, 720}), scripted(0.2, [](double time_s, TrafficFrame& item) {
        item.detections.emplace();
        for (int row = 0; row < 20; ++row) {
          for (int column = 0; column < 25; ++column)
            item.detections->push_back(
                {moved({10, 10, 40, 30}, {48 * column + 50 * time_s, 34.0 * row})});
        }
      }));
  REQUIRE(items.back().users.size() == 500);
  for (const TrackedUser& user : items.back().users)
    REQUIRE(overlap(user.box, items.front().user(user.id).box) > 0.5);
}

TEST_CASE("people who cross keep their ids") {
  const auto items = track([](double time_s) {
    return std::vector<Detection>{{walker_at(100 + 60 * time_s)}, {walker_at(460 - 60 * time_s)}};
  });
  const int from_left = items.front().user(1).box.left < 200 ? 1 : 2;
  CHECK(items.back().user(from_left).box.left > 400);
}

TEST_CASE("without look-ahead a frame comes out as it goes in") {
  const auto tracker = make_tracker(scene, {.look_ahead_s = 0});
  int emitted = 0;
  for (const TrafficFrame& item : scripted(1, [](double, TrafficFrame&) {})) {
    tracker->push(item, [&](const TrafficFrame&) { ++emitted; });
    REQUIRE(emitted == item.frame.index + 1);
  }
}
