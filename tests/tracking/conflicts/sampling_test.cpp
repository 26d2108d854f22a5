#include <set>

#include <catch2/catch.hpp>

#include "conflicts/footprint.h"
#include "conflicts/smoother.h"
#include "oracles/scenes.h"

using namespace kdt;

TEST_CASE("users with their own sampling times are measured about once in each interval") {
  // Two cross at 10 m/s with 0.87 s between their bodies, among 18 who stand far away.
  constexpr int users = 20;
  constexpr int ticks = 80;
  std::vector<Conflict> conflicts;
  std::set<std::string> seen;
  int instants = 0;
  ConflictStudy study({.thin_unshared_instants = true},
                      {[&](const TrafficInstant& instant, const auto&) {
                         ++instants;
                         for (const RoadUser& user : instant.users) seen.insert(user.id);
                       },
                       [&](const Conflict& conflict) { conflicts.push_back(conflict); }});
  for (int tick = 0; tick < ticks; ++tick) {
    for (int user = 0; user < users; ++user) {
      const double time_s = 0.1 * tick + 0.004 * user;
      Point position{10.0 * user, 500};
      if (user == 7) position = {10 * (time_s - 3), 0};
      if (user == 13) position = {0, 10 * (time_s - 4.5)};
      study.push({time_s, {{std::to_string(user), position}}});
    }
    if (tick == 40) study.push({0.1 * tick + 0.09, {{"seen once", {0, -500}}}});
  }
  study.flush();
  CHECK(instants >= ticks - 1);
  CHECK(instants < ticks + users);
  CHECK(seen.size() == users + 1);
  REQUIRE(conflicts.size() == 1);
  CHECK(conflicts[0].pet_s.value_or(0) == Approx(1.5 - (4.5 + 1.8) / 10).margin(0.005));
}

TEST_CASE("shared instants are never thinned, however fast they come") {
  int instants = 0;
  Smoother smoother({.thin_unshared_instants = true}, [&](const TrafficInstant&) { ++instants; });
  for (int tick = 0; tick < 100; ++tick) {
    TrafficInstant instant{0.005 * tick, {}};
    // Most leave half way, just as another comes.
    for (int user = tick < 50 ? 1 : 0; user < (tick < 50 ? 10 : 1); ++user)
      instant.users.push_back({std::to_string(user), {10.0 * user, 0}});
    smoother.push(instant);
  }
  smoother.flush();
  CHECK(instants == 100);
}

TEST_CASE("a window that slides over many samples gives the Savitzky-Golay filter's values") {
  constexpr int half = 210;
  constexpr double step_s = 0.005;
  testing::Random random(1);
  std::vector<Point> given;
  std::vector<RoadUser> smoothed;
  Smoother smoother({}, [&](const TrafficInstant& now) { smoothed.push_back(now.users.at(0)); });
  for (int tick = 0; tick < 1500; ++tick) {
    given.push_back(Point{5e5 + 0.1 * tick, 20 * std::sin(tick * step_s)} + random.point(0.2));
    smoother.push({tick * step_s, {{"a", given.back()}}});
  }
  smoother.flush();
  for (int tick = half; tick + half < std::ssize(given); tick += 37) {
    Point offset;
    Point velocity;
    for (int i = -half; i <= half; ++i) {
      const Point away = given[tick + i] - given[tick];
      const double m = half;
      offset = offset +
               away * (3 * (3 * m * m + 3 * m - 1 - 5 * i * i) / ((4 * m * m - 1) * (2 * m + 3)));
      velocity = velocity + away * (3 * i / (m * (m + 1) * (2 * m + 1) * step_s));
    }
    REQUIRE(length_of(smoothed[tick].position - given[tick] - offset) < 1e-7);
    REQUIRE(length_of(smoothed[tick].velocity.value_or(Point{}) - velocity) < 1e-7);
  }
}
