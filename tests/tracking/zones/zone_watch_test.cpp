#include <catch2/catch.hpp>

#include "kdt/study.h"
#include "oracles/scenes.h"
#include "oracles/sight.h"
#include "support/folder.h"

namespace {

using namespace kdt;
using Catch::Contains;
using Script = std::function<std::vector<RoadUser>(double time_s)>;

constexpr double step_s = 0.1;

/// Seen from above, with ten pixels to a metre.
Point pixel_at(double x, double y) { return {10 * x, 400 - 10 * y}; }

/// A lane along y = 20, from x = 0 to 60, whose traffic goes east.
Scene street() {
  Scene scene{1000, 400};
  scene.calibration = Calibration{{0.1, 0, 0, 0, -0.1, 40, 0, 0, 1}};
  scene.zones.push_back({"Lane",
                         {pixel_at(0, 18), pixel_at(60, 18), pixel_at(60, 22), pixel_at(0, 22)},
                         std::array{pixel_at(10, 20), pixel_at(20, 20)},
                         8,
                         50,
                         {"Lorry"}});
  return scene;
}

RoadUser car(const std::string& id, Point position, Point velocity = {},
             const std::string& kind = "car") {
  return {id, position, velocity, velocity.x < 0 ? 180 : 0, 4, 2, kind};
}

struct Found {
  ZoneHandlers handlers() {
    return {[this](const Incident& incident) { incidents.push_back(incident); },
            [this](const ZoneVisit& visit) { visits.push_back(visit); },
            [this](const ZoneQueue& queue) { queues.push_back(queue); }};
  }
  std::vector<std::string> summary() const {
    std::vector<std::string> lines;
    lines.reserve(incidents.size());
    for (const Incident& incident : incidents)
      lines.push_back(incident.user.id + " " + std::string(name_of(incident.type)));
    return lines;
  }

  std::vector<Incident> incidents;
  std::vector<ZoneVisit> visits;
  std::vector<ZoneQueue> queues;
};

Found watch(const Scene& scene, double duration_s, const Script& script) {
  Found found;
  ZoneWatch zones(scene, found.handlers());
  for (int step = 0; step * step_s <= duration_s + 1e-9; ++step)
    zones.push(TrafficInstant{step * step_s, script(step * step_s)});
  zones.flush();
  return found;
}

TrafficFrame item_of(double time_s, const std::vector<RoadUser>& users) {
  TrafficFrame item{.frame = {.time_us = std::llround(time_s * 1e6)}};
  for (const RoadUser& user : users) {
    const Pose pose{user.position, user.velocity.value_or(Point{}), 0, 4, 2};
    item.users.push_back(
        {.id = std::stoi(user.id), .kind = "car", .footprint = pose, .ground = pose});
  }
  return item;
}

}  // namespace

TEST_CASE("visits and queues are those that counting every sample gives") {
  const int seed = GENERATE(range(1, 6));
  CAPTURE(seed);
  testing::Random random(seed);
  Scene scene = street();
  const std::vector<Point> slanted{{20, 10}, {45, 14}, {50, 30}, {30, 24}};
  scene.zones.push_back({"Overlapping"});
  for (const Point corner : slanted) scene.zones[1].polygon.push_back(pixel_at(corner.x, corner.y));
  const std::array outlines{std::vector<Point>{{0, 18}, {60, 18}, {60, 22}, {0, 22}}, slanted};
  // Each drives east, stands for a while, and drives on.
  std::vector<std::array<double, 4>> plans(25);
  for (auto& plan : plans)
    plan = {random.real(3, 70), random.real(12, 28), random.real(12, 30), random.real(0, 12)};
  const Script script = [&](double time_s) {
    std::vector<RoadUser> users;
    for (const auto& [x, y, stop_s, wait_s] : plans) {
      const double driven_s = time_s - std::clamp(time_s, stop_s, stop_s + wait_s);
      users.push_back(
          car(std::to_string(users.size()), {x + 7 * driven_s, y}, {driven_s == 0 ? 0.0 : 7.0, 0}));
    }
    return users;
  };
  const Found found = watch(scene, 55, script);

  std::map<std::pair<std::size_t, std::string>, ZoneVisit> counted;
  for (int step = 0; step <= 550; ++step) {
    for (std::size_t zone = 0; zone < outlines.size(); ++zone) {
      ZoneQueue queue;
      for (const RoadUser& user : script(step * step_s)) {
        if (!testing::holds(outlines.at(zone), user.position)) continue;
        const bool stands = user.velocity == Point{};
        ZoneVisit& visit =
            counted.try_emplace({zone, user.id}, ZoneVisit{.enter_s = step * step_s}).first->second;
        visit.leave_s = step * step_s;
        visit.stopped_s += stands * step_s;
        ++queue.road_users;
        queue.standing += stands;
      }
      if (step % 10 != 0) continue;
      const ZoneQueue& told = found.queues.at(step / 10 * outlines.size() + zone);
      REQUIRE(std::tuple(told.time_s, told.road_users, told.standing) ==
              std::tuple(step / 10, queue.road_users, queue.standing));
    }
  }
  REQUIRE(found.visits.size() == counted.size());
  for (const ZoneVisit& visit : found.visits) {
    const ZoneVisit& truth = counted.at({visit.zone, visit.user_id});
    CHECK(visit.enter_s == Approx(truth.enter_s - step_s / 2).margin(step_s / 2));
    CHECK(visit.leave_s == Approx(truth.leave_s + step_s / 2).margin(step_s / 2));
    CHECK(visit.stopped_s == Approx(truth.stopped_s).margin(step_s));
  }
}

TEST_CASE("each incident is listed once, and lawful or crossing traffic never") {
  const Found found = watch(street(), 30, [](double t) {
    return std::vector{car("parked", {50, 20}),
                       car("pauses", {30 + 5 * std::max(t - 7, 0.0), 20}, {t > 7 ? 5.0 : 0.0, 0}),
                       car("ghost", {80 - 10 * t, 21}, {-10, 0}),
                       car("oncoming", {80 - 10 * t, 23}, {-10, 0}),
                       car("across", {40, 5 * t}, {-0.5, 5}),
                       car("racer", {15 * t - 90, 19}, {15, 0}),
                       car("lawful", {13.8 * t - 150, 19}, {13.8, 0}),
                       car("heavy", {10 * t - 200, 20}, {10, 0}, "truck"),
                       car("waits", {5, 19}, {}, "pedestrian")};
  });
  CHECK(found.summary() == std::vector<std::string>{"ghost wrong-way", "racer speeding",
                                                    "parked stopped", "heavy forbidden"});
  CHECK(found.incidents.at(1).speed_kmh == 54);
  CHECK(found.incidents.at(2).time_s == Approx(8));
}

TEST_CASE("an estimated scale gives a driver the benefit of its error") {
  Scene scene = street();
  scene.calibration = Calibration{{0.1, 0, 0, 0, -0.1, 40, 0, 0, 1}, 0, 0.1};
  const Found found = watch(scene, 4, [](double t) {
    return std::vector{car("54", {15 * t, 19}, {15, 0}), car("58", {16 * t, 21}, {16, 0})};
  });
  CHECK(found.summary() == std::vector<std::string>{"58 speeding"});
}

TEST_CASE("wavering on a zone's outline and in speed ends neither a visit nor a stop") {
  const Found found = watch(street(), 20, [](double t) {
    const double wave = std::sin(3 * t);
    return std::vector{car("1", {30, 21.9 + 0.2 * wave}, {0, 0.6 * std::cos(3 * t)})};
  });
  CHECK(found.visits.size() == 1);
  CHECK(found.summary() == std::vector<std::string>{"1 stopped"});
}

TEST_CASE("a queue runs from its first vehicle to its last, and says what it reaches") {
  Scene scene = street();
  const auto queue_back_to = [&](double x) {
    return watch(scene, 0,
                 [&](double) {
                   return std::vector{car("1", {55, 19}), car("2", {55, 21}), car("3", {x, 19}),
                                      car("4", {3, 21}, {9, 0}),
                                      car("5", {2, 19}, {}, "pedestrian")};
                 })
        .queues.at(0);
  };
  const ZoneQueue shorter = queue_back_to(40);
  CHECK(shorter.queue_m.value_or(0) == Approx(19));
  CHECK(std::tuple(shorter.road_users, shorter.standing, shorter.at_edge, shorter.fills_zone) ==
        std::tuple(5, 4, false, false));
  CHECK(queue_back_to(5).at_edge);
  scene.zones[0].polygon[0].x = scene.zones[0].polygon[3].x = 360;
  CHECK(std::pair(queue_back_to(40).at_edge, queue_back_to(40).fills_zone) ==
        std::pair(false, true));
}

TEST_CASE("a standing vehicle that the tracker loses, renames or doubles is one incident") {
  Found found;
  ZoneWatch zones(street(), found.handlers());
  for (int step = 0; step < 300; ++step) {
    std::vector<RoadUser> users;
    if (step < 50 || step >= 90)
      users.push_back(car(step < 50 ? "1" : "2", {30 + step / 1000.0, 20}));
    if (step >= 120) users.push_back(car("3", {31, 20}));
    zones.push(item_of(step * step_s, users));
  }
  REQUIRE(found.summary() == std::vector<std::string>{"2 stopped"});
  CHECK(found.incidents[0].time_s == Approx(9));
  zones.flush();
  CHECK(found.visits.at(0).user_id == "1");
  CHECK(found.visits.at(0).stopped_s == Approx(29.9));
}

TEST_CASE("tracks in pixels have stops but no metres, and those in metres need a calibration") {
  Scene scene = street();
  scene.calibration.reset();
  Found found;
  ZoneWatch zones(scene, found.handlers(), 10);
  for (int second = 0; second < 10; ++second)
    zones.push(
        TrafficInstant{1.0 * second, {car("creeps", pixel_at(30 + 0.3 * second, 20), {3, 0})}});
  CHECK(found.summary() == std::vector<std::string>{"creeps stopped"});
  CHECK_FALSE(found.queues.back().queue_m);
  CHECK_THROWS_WITH(ZoneWatch(scene, {}).push(TrafficInstant{}), Contains("calibrated"));
}

TEST_CASE("a study's zones go by quarter of an hour, leave out its gaps, and are read back") {
  StudyRecorder recorder({.name = "lane", .scene = street(), .start = ClockTime::parse("08:14")});
  for (int second = 0; second < 200; ++second) {
    std::vector<RoadUser> users;
    if (second <= 20) users.push_back(car("1", {50, 20}));
    if (second >= 10 && second <= 14) users.push_back(car("2", {4, 20}));
    if (second < 100 || second >= 150) recorder.push(item_of(second, users));
  }
  const Study study{{recorder.finish()}};
  const test::Folder folder;
  write_study_tables({parse_study(study_text(study), "study.json")}, folder.path());
  CHECK(
      folder.read("zones.csv") ==
      "quarter_hour,zone,visits,mean_wait_s,longest_wait_s,p95_queue_m,longest_queue_m,recorded_s,"
      "at_edge_s,fills_zone_s\n08:00,Lane,2,12,20,50,50,60,5,5\n08:15,Lane,0,,,0,0,90,0,0\n");
  CHECK(folder.read("visits.csv") ==
        "zone,id,class,enter,leave,stopped_s,clock\nLane,1,car,0,20,20,08:14:00\nLane,2,car,10,14,"
        "4,08:14:10\n");
  CHECK_THAT(folder.read("queues.csv"),
             Contains("\n14,08:14:14,Lane,2,2,50,1,1\n15,08:14:15,Lane,1,1,4,0,0\n") &&
                 Contains("\n99,08:15:39,Lane,0,0,0,0,0\n150,"));
  CHECK_THAT(folder.read("incidents.csv"),
             Contains("\n8,08:14:08,stopped,Lane,1,car,50,20,m,0,in"));
}

TEST_CASE("a study says since when an event's two had been in sight, and what hid them") {
  Scene scene = street();
  const bool has_house = GENERATE(true, false);
  if (has_house)
    scene.obstacles.push_back(
        {"Kiosk", {pixel_at(38, 9), pixel_at(44, 9), pixel_at(44, 11), pixel_at(38, 11)}});
  StudyRecorder recorder({.name = "corner", .scene = scene});
  const auto east = [](double t) { return car("east", {50 + 5 * (t - 8), 20}, {5, 0}); };
  const auto north = [](double t) { return car("north", {50, 20 + 5 * (t - 8)}, {0, 5}); };
  for (int step = 0; step < 120; ++step) {
    TrafficInstant instant{step * step_s, {east(step * step_s), north(step * step_s)}};
    if (!has_house) instant.users.push_back({"9", {41, 10}, Point{}, 0, 6, 2, "van"});
    recorder.add(instant);
  }
  recorder.add(Conflict{.first = east(7), .second = north(7), .time_s = 7});
  const StudyEvent event = recorder.finish().events.at(0);
  // Their line, x + y = 70 + 5 (t - 8), leaves the corner (44, 11) at 5 s.
  CHECK(event.in_sight_s.value_or(0) == Approx(2));
  CHECK(std::pair(event.hidden_by, event.hidden_by_class) ==
        (has_house ? std::pair<std::string, std::string>("Kiosk", "obstacle")
                   : std::pair<std::string, std::string>("9", "van")));
}
