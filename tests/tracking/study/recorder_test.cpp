#include <cmath>

#include <catch2/catch.hpp>
#include <malloc.h>

#include "kdt/study.h"

namespace {

using namespace kdt;
using Path = std::function<Point(double)>;

/// From above, ten pixels to a metre, with north up and the origin in the middle. Lines lie 10 m
/// to the west, north and east.
Scene crossroads() {
  Scene scene{1200, 1200};
  scene.calibration = Calibration{{0.1, 0, -60, 0, -0.1, 60, 0, 0, 1}};
  scene.lines = {{"West", {500, 650}, {500, 550}},
                 {"North", {550, 500}, {650, 500}},
                 {"East", {700, 650}, {700, 550}}};
  return scene;
}

void drive(StudyRecorder& recorder, const std::string& id, double from_s, double length_s,
           const Path& path, const std::string& class_name = "car") {
  for (int step = 0; step <= length_s * 10; ++step) {
    recorder.add(
        TrafficInstant{from_s + step / 10.0,
                       {{.id = id, .position = path(step / 10.0), .class_name = class_name}}});
  }
}

Path eastwards(double speed) {
  return [speed](double time_s) { return Point{speed * time_s - 20.05, 0}; };
}

std::vector<std::string> lines_of(const StudyRecording& recording) {
  std::vector<std::string> names;
  for (const StudyJourney& journey : recording.journeys) {
    for (const StudyCrossing& crossing : journey.crossings)
      names.push_back(recording.lines[crossing.line].name + (crossing.rightwards ? "+" : "-"));
  }
  return names;
}

TrafficFrame frame_at(double time_s, std::vector<TrackedUser> users = {}) {
  TrafficFrame item{.users = std::move(users)};
  item.frame.time_us = std::llround(time_s * 1e6);
  return item;
}

}  // namespace

TEST_CASE("only a road user that gets from one side of a line to the other is counted") {
  using Names = std::vector<std::string>;
  const auto wobble = [](double time_s) { return 0.4 * std::sin(7 * time_s + 1); };
  const auto along = [](auto x) {
    return Path([x](double time_s) { return Point{x(time_s), 0}; });
  };
  const auto [what, path, expected] = GENERATE_COPY(table<std::string, Path, Names>({
      {"parked on it", along([=](double t) { return wobble(t) - 10; }), {}},
      {"waits on it",
       along([=](double t) { return wobble(t) - 15 + std::min(t, 5.0) + std::max(t - 15, 0.0); }),
       {"West+"}},
      {"stays on it", along([=](double t) { return wobble(t) - 15 + std::min(t, 5.0); }), {}},
      {"touches it and backs off", along([](double t) { return -9.5 - std::abs(t - 10); }), {}},
      {"turns round beyond it",
       along([](double t) { return -5 - std::abs(t - 10); }),
       {"West+", "West-"}},
      {"appears just before it", along([](double t) { return 9.75 + t; }), {"East+"}},
      {"vanishes just after it", along([](double t) { return t - 29.75; }), {"West+"}},
      {"passes its end", [](double t) { return Point{t - 20, -6}; }, {}},
  }));
  INFO(what);
  StudyRecorder recorder({.scene = crossroads()});
  drive(recorder, "1", 0, 20, path);
  const StudyRecording recording = recorder.finish();
  CHECK(lines_of(recording) == expected);
  const StudySummary summary = summarise({recording});
  std::int64_t counted = 0;
  for (const LineCount& line : summary.by_line) counted += line.road_users;
  CHECK(counted == (expected.empty() ? 0 : 1));
}

TEST_CASE("turns are named as the driver makes them whichever way the ground's axes run") {
  const double north = GENERATE(1.0, -1.0);
  Scene scene = crossroads();
  scene.calibration = Calibration{{0.1, 0, -60, 0, -0.1 * north, 60 * north, 0, 0, 1}};
  StudyRecorder recorder({.scene = scene});
  const auto to_north = [north](double side) {
    return [=](double t) {
      return Point{side * std::max(20.05 - 5 * t, 0.0), north * std::max(5 * t - 20.05, 0.0)};
    };
  };
  drive(recorder, "1", 0, 8, to_north(-1));
  drive(recorder, "2", 10, 8, to_north(1));
  drive(recorder, "3", 20, 8, eastwards(5));
  drive(recorder, "4", 30, 8, [](double t) { return Point{-2 - 5 * std::abs(t - 4), 0}; });
  const StudyRecording recording = recorder.finish();
  const CountingLine& drawn = recording.view.plan_lines.at(1);
  CHECK(drawn.to.x == Approx(50));
  CHECK(drawn.to.y == Approx(-100));
  CHECK(recording.turns == std::map<std::string, std::string>{{"West > North", "left"},
                                                              {"East > North", "right"},
                                                              {"West > East", "straight"},
                                                              {"West > West", "U-turn"}});
}

TEST_CASE("speeds have a mean and percentiles and a histogram") {
  StudyRecorder recorder({.scene = crossroads()});
  for (const int speed : {5, 10, 15, 30})
    drive(recorder, std::to_string(speed), 10 * speed, 8, eastwards(speed),
          speed == 5 ? "bicycle" : "car");
  const std::vector<LineSpeeds> speeds = summarise({recorder.finish()}).speeds;
  REQUIRE(speeds.size() == 12);
  const LineSpeeds& all = speeds[0];
  CHECK(all.line + all.direction + all.class_name == "Eastallall");
  CHECK(all.mean_kmh == Approx(54));
  CHECK(all.p50_kmh == Approx(45));
  CHECK(all.p85_kmh == Approx(54 + 0.55 * 54));
  REQUIRE(all.histogram.size() == 22);
  CHECK(all.histogram[3] + all.histogram[7] + all.histogram[10] + all.histogram[21] == 4);
  CHECK(speeds[5].direction + speeds[5].class_name == "rightwardscar");
  CHECK(speeds[5].p50_kmh == Approx(54));
}

TEST_CASE("movements are counted by quarter of an hour and the busiest four make the peak") {
  const auto record = [](const std::vector<int>& users, std::optional<ClockTime> start) {
    StudyRecorder recorder({.name = "a", .scene = crossroads(), .start = start});
    for (std::size_t quarter = 0; quarter < users.size(); ++quarter) {
      for (int user = 0; user < users[quarter]; ++user)
        drive(recorder, std::to_string(100 * quarter + user), 900 * quarter + 10 * user, 4,
              eastwards(10));
    }
    recorder.add(TrafficInstant{900.0 * users.size() - 1});
    return recorder.finish();
  };
  const ClockTime seven = ClockTime::parse("2024-05-01 07:00");
  const StudySummary summary = summarise({record({5, 1, 3, 0, 4, 4, 1}, seven)});
  REQUIRE(summary.movements.size() == 6);
  const auto& [quarter, from, to, class_name, road_users] = summary.movements[2];
  CHECK(quarter + from + to + class_name == "2024-05-01 07:30WestEastcar");
  CHECK(road_users == 3);
  REQUIRE(summary.peak_hours.size() == 1);
  CHECK(summary.peak_hours[0].name == "2024-05-01 07:30");
  CHECK(summary.peak_hours[0].road_users == 11);
  CHECK(summary.peak_hours[0].recorded_s == 3600);

  CHECK(summarise({record({5, 5}, seven)}).peak_hours.empty());
  const StudyRecording unplaced = record({1, 1, 1, 1}, std::nullopt);
  CHECK(summarise({unplaced}).peak_hours.size() == 1);
  CHECK(summarise({unplaced, unplaced}).peak_hours.empty());
}

TEST_CASE("gaps in the video and a lost view are not counted as recorded") {
  StudyRecorder recorder({.scene = crossroads()});
  for (int step = 0; step < 300; ++step) {
    TrafficFrame item = frame_at(step / 10.0 + (step >= 100 ? 60 : 0));
    item.view = step >= 250 ? 1 : 0;
    recorder.push(item);
  }
  const StudyRecording recording = recorder.finish();
  CHECK(recording.duration_s == Approx(25));
  REQUIRE(recording.gaps.size() == 2);
  CHECK(recording.gaps[0].from_s == Approx(10));
  CHECK(recording.gaps[0].to_s == Approx(70));
}

TEST_CASE("the part of the view where most positions are vague is found and stored") {
  StudyRecorder recorder({.name = "a", .scene = crossroads()});
  for (int step = 0; step < 3 * 120; ++step) {
    // Three cars cross the picture. All are vague in its last quarter, and one is everywhere.
    TrackedUser user{.id = 1 + step / 120};
    user.footprint.centre = {step % 120 - 59.5, 1};
    user.error.along = user.footprint.centre.x > 30 && user.id == 1 ? 1.6 : 1.2;
    user.reliable = user.id != 2;
    recorder.push(frame_at(step / 10.0, {user}));
  }
  const auto areas = summarise(parse_study(study_text({{recorder.finish()}}), "a")).poor_areas;
  REQUIRE(areas.size() == 1);
  CHECK(areas[0].share == 0.25);
  CHECK(areas[0].cells.at(0).column * areas[0].cell_size == 900);
}

TEST_CASE("a study says how far its calibration misses the surveyed points") {
  Scene scene = crossroads();
  scene.points = {{{600, 600}, {0, 0}}, {{700, 600}, {10.3, 0.4}}};
  const StudyAccuracy accuracy =
      StudyRecorder({.scene = scene}).finish().accuracy.value_or(StudyAccuracy());
  CHECK(accuracy.mean_m == Approx(0.25));
  CHECK(accuracy.worst_m == Approx(0.5));
}

TEST_CASE("an event keeps its id when another measure raises it or its pair's other event goes") {
  // The two pass each other at 5 s and again at 25 s.
  const auto ids_of = [](const std::vector<std::pair<double, bool>>& events) {
    StudyRecorder recorder({.name = "a"});
    for (const auto& [time_s, swapped] : events)
      recorder.add(
          Conflict{{.id = swapped ? "b" : "a"}, {.id = swapped ? "a" : "b"}, 0, 0, time_s});
    for (int step = 0; step < 300; ++step) {
      const double x = 10 - std::abs(step / 10.0 - 15);
      recorder.add(TrafficInstant{step / 10.0, {{"a", {x, 0}}, {"b", {0, 2}}}});
    }
    std::vector<std::string> ids;
    for (const StudyEvent& event : recorder.finish().events) ids.push_back(event.id);
    return ids;
  };
  const std::vector<std::string> both = ids_of({{4, false}, {23.5, false}});
  CHECK(both.at(0) != both.at(1));
  CHECK(ids_of({{26, true}}).at(0) == both.at(1));
}

TEST_CASE("a camera's study takes no more memory as it goes on, and loses nothing") {
  constexpr int users = 4000;
  StudyRecorder recorder({.scene = crossroads()});
  const auto allocated_bytes = [] { return ::mallinfo2().uordblks + ::mallinfo2().hblkhd; };
  std::size_t early_bytes = 0;
  // One after another they cross from west to east in 4 s, and every tenth has a conflict.
  for (int id = 1; id <= users; ++id) {
    if (id == users / 4) early_bytes = allocated_bytes();
    for (int step = 0; step < 4; ++step) {
      TrafficFrame item = frame_at(
          4.0 * (id - 1) + step,
          {{.id = id, .kind = "car", .footprint = {{10.0 * step - 15, 0}, {10, 0}, 0, 4, 2}}});
      if (step == 0 && id % 10 == 0) {
        item.conflicts.push_back({.first = {.id = std::to_string(id - 1)},
                                  .second = {.id = std::to_string(id)},
                                  .time_s = item.frame.time_s()});
      }
      recorder.push(std::move(item));
    }
  }
  // Even their journeys alone would take 1 MB.
  CHECK(allocated_bytes() < early_bytes + 200'000);

  const StudyRecording recording = recorder.finish();
  CHECK(recording.road_users == users);
  CHECK(recording.users_by_class.at("car") == users);
  CHECK(recording.users_by_quarter_hour.at(1) == 225);
  CHECK(recording.lines[2].rightwards == users);
  REQUIRE(recording.journeys.size() == users);
  for (int id = 1; id <= users; ++id) {
    const StudyJourney& journey = recording.journeys[id - 1];
    REQUIRE(journey.user_id == std::to_string(id));
    REQUIRE(journey.crossings.at(1).time_s == 4 * id - 1);
  }
  REQUIRE(recording.events.size() == users / 10);
  for (const StudyEvent& event : recording.events) {
    REQUIRE(event.record.id2 == std::to_string(std::lround(event.record.time_s / 4) + 1));
    REQUIRE(event.movement1 == "West > East");
    REQUIRE(event.replay.size() == 1);
  }
}
