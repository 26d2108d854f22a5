#include <catch2/catch.hpp>

#include "harness.h"
#include "kdt/traffic_tables.h"
#include "traffic/ground/camera.h"
#include "traffic/live_assessor.h"

using namespace kdt;
using namespace kdt::test;

namespace {

using Way = std::function<Point(double)>;

constexpr PoseError usual_error{0.3, 0.2, 0.4, 2};

/// At one velocity until a time, when it is at `place`, and at another from then.
Way knocked(Point place, double at_s, Point before, Point after) {
  return [=](double time_s) { return place + (time_s < at_s ? before : after) * (time_s - at_s); };
}

Way standing(Point place) { return knocked(place, 0, {}, {}); }

/// Eastwards at 10 m/s, and from 2 s braking to stand 2 m short of a car at the origin.
Point braking(double time_s) {
  const double braking_s = std::clamp(time_s - 2, 0.0, 1.25);
  return {-33 + 10 * std::min(time_s, 3.25) - 4 * braking_s * braking_s, 0};
}

/// Two cars as a locator would give them. The second faces east.
std::vector<TrafficFrame> two_cars(const Way& first, double first_heading_deg, const Way& second,
                                   PoseError error = usual_error, double confidence = 1) {
  const auto camera = std::make_shared<traffic::Camera>(
      SampleVideo().scene().calibration.value_or(Calibration{}), 1280, 720);
  return scripted(7, [&](double time_s, TrafficFrame& item) {
    item.camera = camera;
    for (const auto& [way, heading_deg] : {std::pair(first, first_heading_deg), {second, 0}}) {
      const Pose pose{way(time_s), (way(time_s + 0.01) - way(time_s)) * 100, heading_deg, 4.5, 1.8};
      item.users.push_back({.id = static_cast<int>(item.users.size()) + 1,
                            .kind = "car",
                            .footprint = pose,
                            .ground = pose,
                            .error = error,
                            .confidence = confidence});
    }
  });
}

std::vector<TrafficFrame> assessed(const std::vector<TrafficFrame>& items,
                                   double min_confidence = 0.5) {
  return through(*make_conflict_finder(SampleVideo().scene(), {{.min_confidence = min_confidence}}),
                 items);
}

bool is_red(const TrafficFrame& item) {
  return std::ranges::any_of(item.hazards, &Hazard::in_conflict);
}

}  // namespace

TEST_CASE("a near miss is red from the moment that its TTC is low") {
  const auto items = assessed(two_cars(standing({}), 0, braking));
  const std::vector<Conflict> events = conflicts_in(items);
  REQUIRE(events.size() == 1);
  CHECK(events[0].confidence > 0.9);
  CHECK_FALSE(events[0].impact);
  // The gap of 28.5 m is down to 1.5 s after 1.35 s. Red does not wait for the persistence.
  CHECK_FALSE(is_red(items[33]));
  CHECK(is_red(items[34]));
}

TEST_CASE("the same near miss is doubted if a track is, or is measured poorly") {
  const auto items = GENERATE(two_cars(standing({}), 0, braking, usual_error, 0.5),
                              two_cars(standing({}), 0, braking, {2.5, 1.5, 2, 10}));
  CHECK(conflicts_in(assessed(items)).empty());
  CHECK(std::ranges::none_of(assessed(items), is_red));
  CHECK(conflicts_in(assessed(items, 0)).size() == 1);
}

TEST_CASE("footprints that pass through each other are no conflict") {
  const auto items = assessed(two_cars(standing({}), 0, knocked({}, 3, {10, 0}, {10, 0})));
  CHECK(conflicts_in(items).empty());
  CHECK(std::ranges::none_of(items, is_red));
}

TEST_CASE("a blow is one impact, even if the footprints are measured as just clear") {
  const double gap_m = GENERATE(-0.3, 0.3);
  const auto items = assessed(two_cars(knocked({}, 3, {0, 6}, {5, 4}), 90,
                                       knocked({-3.15 - gap_m, 0}, 3, {11, 0}, {4, 1})));
  const std::vector<Conflict> events = conflicts_in(items);
  REQUIRE(events.size() == 1);
  CHECK(events[0].impact);
  CHECK(events[0].type == ConflictType::crossing);
  CHECK(events[0].time_s == Approx(3).margin(0.3));
  CHECK(is_red(items[75]));
  CHECK(through(*make_alerter(), items).size() == 1);
}

TEST_CASE("one who brakes hard beside another has not hit it") {
  const auto items = two_cars(standing({0, 2.3}), 0, knocked({-1, 0}, 3, {9, 0}, {2, 0}));
  CHECK(conflicts_in(assessed(items)).empty());
}

TEST_CASE("live, no item waits for its events, and they are a file's") {
  const SampleVideo video;
  const auto boxes = true_boxes(video, 20);
  const auto live = traffic::make_live_assessor(video.scene(), {});
  std::vector<TrafficFrame> items;
  const Emit<TrafficFrame> keep = [&](TrafficFrame item) { items.push_back(std::move(item)); };
  for (const TrafficFrame& item : boxes) {
    live->push(item, keep);
    REQUIRE(std::ssize(items) >= item.frame.index);
  }
  live->flush(keep);
  const auto events = conflicts_in(items);
  const auto filed = conflicts_in(assessed(through(*make_locator(video.scene(), {30}), boxes)));
  REQUIRE(events.size() == filed.size());
  REQUIRE_FALSE(events.empty());
  for (std::size_t i = 0; i < events.size(); ++i)
    CHECK(events[i].time_s == Approx(filed[i].time_s).margin(0.3));
  CHECK(std::ranges::any_of(items, is_red));
}
