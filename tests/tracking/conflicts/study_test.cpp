#include <map>

#include <catch2/catch.hpp>

#include "conflicts/footprint.h"
#include "kdt/conflicts.h"
#include "kdt/error.h"
#include "oracles/scenes.h"

namespace {

using namespace kdt;
using testing::Random;

/// Where a user is at each time.
struct Drive {
  std::string id;
  std::function<Point(double)> at;
  std::string class_name = "car";
};

Drive steady(const std::string& id, Point start, Point velocity) {
  return {id, [=](double time) { return start + velocity * time; }};
}

/// Eastwards at 10 m/s from x = 0, and from 2 s braking at 5 m/s^2 to stand at x = 30.
Point braking(double time) {
  const double slowing = std::clamp(time - 2, 0.0, 2.0);
  return {10 * std::min(time, 2.0) + 10 * slowing - 2.5 * slowing * slowing, 0};
}

/// Eastwards along y = 0, left round a bend of radius 10 that starts at the origin, then north.
Point round_the_bend(double distance) {
  const double angle = std::clamp(distance / 10, 0.0, std::numbers::pi / 2);
  return {std::min(distance, 0.0) + 10 * std::sin(angle),
          10 - 10 * std::cos(angle) + std::max(distance - 5 * std::numbers::pi, 0.0)};
}

struct Recording {
  double interval_s = 0.1;
  /// If there is any, velocities and headings are withheld.
  double noise = 0;
  double scale = 1;
};

std::vector<Conflict> study(const std::vector<Drive>& drives, const ConflictOptions& options = {},
                            const Recording& recording = {}) {
  std::vector<Conflict> conflicts;
  ConflictStudy study(options, {.on_conflict = [&](const Conflict& c) { conflicts.push_back(c); }});
  Random random(1);
  for (int tick = 0; tick * recording.interval_s <= 12; ++tick) {
    TrafficInstant instant{tick * recording.interval_s, {}};
    for (const auto& [id, at, class_name] : drives) {
      const double time = instant.time_s;
      RoadUser user{.id = id, .class_name = class_name};
      user.position = (at(time) + random.point(recording.noise)) * recording.scale;
      if (recording.noise == 0) {
        const Point velocity = (at(time + 1e-6) - at(time - 1e-6)) * 5e5;
        user.velocity = velocity * recording.scale;
        user.heading_deg = heading_of(velocity);
      }
      instant.users.push_back(user);
    }
    study.push(instant);
  }
  study.flush();
  return conflicts;
}

/// By sampling one outline against the other rectangle, both ways round.
bool overlap(const Footprint& a, const Footprint& b) {
  const auto pokes = [](const Footprint& from, const Footprint& into) {
    for (int i = -100; i <= 100; ++i) {
      for (const Point at :
           {Point{i / 100.0, 1}, {i / 100.0, -1}, {1, i / 100.0}, {-1, i / 100.0}}) {
        const Point offset = from.centre + from.forward * (at.x * from.half_length) +
                             left_of(from.forward) * (at.y * from.half_width) - into.centre;
        if (std::abs(dot(offset, into.forward)) <= into.half_length &&
            std::abs(cross(offset, into.forward)) <= into.half_width)
          return true;
      }
    }
    return false;
  };
  return pokes(a, b) || pokes(b, a);
}

}  // namespace

TEST_CASE("time to collision agrees with moving two rectangles in small steps") {
  Random random(1);
  int collisions = 0;
  for (int trial = 0; trial < 150; ++trial) {
    const auto anyone = [&] {
      return RoadUser{"",
                      random.point(7),
                      random.point(6),
                      random.real(-180, 180),
                      random.real(1, 10),
                      random.real(0.5, 2.5),
                      ""};
    };
    const RoadUser a = anyone();
    const RoadUser b = anyone();
    const auto touch_at = [&](double time) {
      return overlap(footprint_of(a).after(time), footprint_of(b).after(time));
    };
    const double ttc = time_to_collision(a, b).value_or(HUGE_VAL);
    for (int step = 0; step < 60 && step * 0.05 < ttc; ++step) REQUIRE_FALSE(touch_at(step * 0.05));
    if (ttc != HUGE_VAL) REQUIRE(touch_at(ttc + 1e-6));
    collisions += ttc > 0 && ttc < 3;
  }
  CHECK(collisions > 15);
}

TEST_CASE("late braking is one rear-end conflict") {
  const std::vector<Drive> drives{{"late", braking}, steady("waiting", {36.5, 0}, {})};
  const double scale = GENERATE(1.0, 14.0);
  const auto prediction = GENERATE(Prediction::path, Prediction::straight);
  const auto conflicts =
      study(drives, {.prediction = prediction, .units_per_metre = scale}, {.scale = scale});
  REQUIRE(conflicts.size() == 1);
  const Conflict& conflict = conflicts[0];
  CHECK(conflict.first.id == "waiting");
  CHECK(conflict.type == ConflictType::rear_end);
  // With 2 m to spare, TTC is 2 / v + v / 10, which is least at v = sqrt(20).
  CHECK(conflict.ttc_s.value_or(0) == Approx(2 / std::sqrt(5)).margin(0.002));
  CHECK(conflict.time_s == Approx(3.1));
  CHECK(conflict.drac.value_or(0) == Approx(scale * 100 / 24).epsilon(0.01));
  CHECK(conflict.position.x == Approx(scale * 34.25));
  CHECK_FALSE(conflict.pet_s);
}

TEST_CASE("noisy positions alone give the same conflict, and a queue gives none") {
  std::vector<Drive> drives{{"late", braking}, {"waiting", [](double t) {
                                                  return Point{36.5 - 5 * std::max(1 - t, 0.0), 0};
                                                }}};
  for (int place = 0; place < 6; ++place)
    drives.push_back(steady(std::to_string(place), {5.5 * place, 20}, {}));
  const auto conflicts = study(drives, {}, {.noise = 0.3});
  REQUIRE(conflicts.size() == 1);
  CHECK(conflicts[0].ttc_s.value_or(0) == Approx(0.9).margin(0.15));
}

TEST_CASE("post-encroachment time does not depend on the sampling rate") {
  // The first's tail clears x = 0.9 at 3.315 s, and the second's nose reaches y = -0.9 at 4.585 s.
  const std::vector<Drive> drives{steady("a", {-30, 0}, {10, 0}), steady("b", {0, -49}, {0, 10})};
  const auto conflicts = study(drives, {}, {.interval_s = GENERATE(0.04, 0.1, 0.37, 1.0)});
  REQUIRE(conflicts.size() == 1);
  CHECK(conflicts[0].pet_s.value_or(0) == Approx(1.27));
  CHECK(conflicts[0].time_s == Approx(4.585));
  CHECK(conflicts[0].first.id == "a");
  CHECK(conflicts[0].type == ConflictType::crossing);
  CHECK(length_of(conflicts[0].position - Point{0.9, -0.9}) < 0.01);
  CHECK_FALSE(conflicts[0].ttc_s);
  CHECK(study(drives, {.pet_s = 1.2}).empty());
}

TEST_CASE("a headway is no encroachment, but a merge is") {
  const Drive turning{"turning", [](double time) { return round_the_bend(8 * time - 30); }};
  CHECK(
      study({turning, {"following", [](double t) { return round_the_bend(8 * t - 42); }}}).empty());
  CHECK(study({turning, steady("straight on", {-42, 0}, {8, 0})}).empty());
  const auto merging = study({turning, steady("from the south", {10, -48}, {0, 8})});
  REQUIRE(merging.size() == 1);
  CHECK(merging[0].pet_s < 2.0);
  CHECK(merging[0].type != ConflictType::rear_end);
}

TEST_CASE("a car that turns away in time is in conflict only if projected straight on") {
  const std::vector<Drive> drives{{"turning", [](double t) { return round_the_bend(8 * t - 30); }},
                                  steady("parked", {13.5, 0}, {})};
  CHECK(study(drives).empty());
  CHECK(study(drives, {.prediction = Prediction::straight}).size() == 1);
}

TEST_CASE("a collision is an event, but tracks that always overlap and people who meet are not") {
  const auto crash = study({steady("a", {0, 0}, {10, 0}), steady("b", {40, -40}, {0, 10})});
  REQUIRE(crash.size() == 1);
  CHECK(crash[0].ttc_s == 0.0);
  CHECK(study({steady("a", {0, 0}, {10, 0}), steady("twin", {1, 0}, {10, 0})}).empty());
  std::vector<Drive> walkers{steady("a", {0, 0}, {1.5, 0}), steady("b", {15, 0}, {-1.5, 0})};
  walkers[0].class_name = "pedestrian";
  CHECK(study(walkers).size() == 1);
  walkers[1].class_name = "Person";
  CHECK(study(walkers).empty());
}

TEST_CASE("users who are never sampled together are still measured") {
  double lowest = HUGE_VAL;
  ConflictStudy study({},
                      {.on_conflict = [&](const Conflict& c) { lowest = c.ttc_s.value_or(0); }});
  for (int tick = 0; tick < 60; ++tick) {
    study.push({tick / 10.0, {{.id = "late", .position = braking(tick / 10.0)}}});
    study.push({tick / 10.0 + 0.03, {{.id = "waiting", .position = {36.5, 0}, .heading_deg = 0}}});
  }
  study.flush();
  CHECK(lowest == Approx(0.9).margin(0.1));
}

TEST_CASE("a live study answers at once, and believes an approach once it has lasted") {
  std::vector<bool> verdicts;
  const auto note = [&](const TrafficInstant&, const std::vector<PairMeasure>& pairs) {
    verdicts.push_back(pairs.at(0).in_conflict);
  };
  ConflictStudy study({.prediction = Prediction::straight, .smooth_s = 0, .max_gap_s = 0}, {note});
  for (std::size_t tick = 0; tick < 5; ++tick) {
    study.push({0.1 * tick, {{"a", {1.0 * tick, 0}, Point{10, 0}}, {"b", {15, 0}, Point{}, 0}}});
    REQUIRE(verdicts.size() == tick + 1);
  }
  CHECK(verdicts == std::vector{false, false, false, true, true});
  CHECK_THROWS_AS(study.push({0.4, {}}), Error);
  CHECK_THROWS_AS(study.push({1, {{.id = "a"}, {.id = "a"}}}), Error);
  CHECK_THROWS_AS(study.push({1, {{"a", {NAN, 0}}}}), Error);
}

TEST_CASE("the gap between two footprints is that between their nearest points") {
  const kdt::Footprint bus{{0, 0}, {}, {1, 0}, 6, 1.25};
  CHECK(gap_between(bus, {{3, 4}, {-9, 0}, {-1, 0}, 2, 0.75}) == Approx(2));
  CHECK(gap_between(bus, {{10, 7.25}, {}, {0, 1}, 2, 1}) == Approx(5));
  CHECK(gap_between(bus, {{0, 0}, {}, {0, 1}, 9, 1}) == 0);
}

TEST_CASE("exact tracks are certain, and jitter lowers the confidence of a narrow case") {
  const std::vector<Drive> square{steady("parked", {36, 0}, {}), {"car", braking}};
  CHECK(study(square).at(0).confidence == 1);
  CHECK(study(square, {}, {.noise = 0.3}).at(0).confidence > 0.8);
  // The PET is 1.27 s. With jitter, a threshold just above what is measured is about even odds.
  const std::vector<Drive> crossing{steady("a", {-30, 0}, {10, 0}), steady("b", {0, -49}, {0, 10})};
  const Conflict clear = study(crossing, {}, {.noise = 0.5}).at(0);
  CHECK(clear.confidence > 0.95);
  const ConflictOptions narrow{.pet_s = clear.pet_s.value_or(0) + 1e-4, .min_confidence = 0};
  CHECK(study(crossing, narrow, {.noise = 0.5}).at(0).confidence == Approx(0.55).margin(0.25));
}

TEST_CASE("parked cars that jitter get no heading, and are no danger to those who pass") {
  std::vector<Drive> drives{steady("car", {-40, 0}, {12, 0})};
  for (int i = 0; i < 12; ++i) drives.push_back(steady(std::to_string(i), {6.0 * i, 3}, {}));
  CHECK(study(drives, {.min_confidence = 0}, {.noise = 0.7}).empty());
}

TEST_CASE("a road user who is tracked twice has one near miss") {
  const std::vector<Drive> drives{
      steady("car", {-30, 0}, {10, 0}),
      {"van", [](double time) { return Point{10 * time - 29.7, 0.1}; }, "van"},
      steady("other", {0, -48}, {0, 10})};
  const std::vector<Conflict> events = study(drives);
  REQUIRE(events.size() == 1);
  CHECK(events[0].first.id == "van");
  CHECK(study(drives, {.min_confidence = 0}).size() == 2);
}

TEST_CASE("an overlap is an impact only if both motions show it, and its DRAC has a limit") {
  const bool is_hit = GENERATE(true, false);
  const double pushed_mps = is_hit ? 5 : 0;
  const auto since = [](double time) { return std::max(time - 3.05, 0.0); };
  const std::vector<Conflict> events =
      study({{"ahead", [&](double time) { return Point{34.4 + pushed_mps * since(time), 0}; }},
             {"behind",
              [&](double time) { return Point{10 * time - (is_hit ? 6 : 0) * since(time), 0}; }}});
  REQUIRE(events.size() == 1);
  CHECK(events[0].ttc_s == 0.0);
  CHECK(events[0].impact == is_hit);
  CHECK(events[0].drac == 20.0);
}
