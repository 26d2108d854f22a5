#include "kdt/view.h"

#include <map>

#include <catch2/catch.hpp>
#include <hwy/targets.h>

#include "oracles/scenes.h"
#include "oracles/sight.h"

namespace {

using namespace kdt;
using namespace kdt::testing;
using Instants = std::vector<TrafficInstant>;
using Pair = std::pair<std::string, std::string>;

constexpr double until_s = 6;
/// Changes are probed this far to either side.
constexpr double beside_s = 1e-4;

/// On a lattice, users share lanes, heights and speeds, and many changes come at once.
Instants traffic(Random& random, bool on_lattice, Point origin) {
  Instants instants(13);
  for (int id = 0; id < 14; ++id) {
    const auto pick = [&](double reach) {
      const Point point = random.point(reach);
      return on_lattice ? Point{std::round(point.x / 3), std::round(point.y / 3)} * 3 : point;
    };
    RoadUser user{.id = std::to_string(id),
                  .position = origin + pick(18),
                  .length = random.real(0.5, 9),
                  .width = random.real(0.5, 2.5),
                  .height_m = on_lattice ? 1.5 * random.between(1, 2) : random.real(1, 4)};
    Point velocity = pick(5);
    const int last = id == 0 ? 12 : random.between(6, 12);
    for (int step = id == 0 ? 0 : random.between(0, 4); step <= last; ++step) {
      if (random.one_in(4)) velocity = pick(5);
      user.heading_deg = on_lattice ? 90 * random.between(0, 1) : random.real(0, 360);
      instants[step].time_s = step * until_s / 12;
      instants[step].users.push_back(user);
      user.position = user.position + velocity * 0.5;
    }
  }
  return instants;
}

std::map<Pair, std::vector<double>> sight_changes(const Instants& instants,
                                                  const SightOptions& options) {
  std::map<Pair, std::vector<double>> changes;
  InstantList tracks(instants);
  double last_s = -HUGE_VAL;
  follow_sight_lines(tracks, options, [&](const SightChange& change) {
    auto& times = changes[std::minmax({std::string(change.id1), std::string(change.id2)})];
    REQUIRE(change.in_sight == (times.size() % 2 == 0));
    REQUIRE(std::exchange(last_s, change.time_s) <= change.time_s);
    times.push_back(change.time_s);
  });
  return changes;
}

/// Puts each road user into the instants between two of its samples, on the straight way.
Instants without_holes(const Instants& samples) {
  Instants instants = samples;
  std::map<std::string, std::pair<std::size_t, RoadUser>> last_seen;
  for (std::size_t now = 0; now < samples.size(); ++now) {
    for (const RoadUser& user : samples[now].users) {
      auto& [then, earlier] = last_seen.try_emplace(user.id, now, user).first->second;
      for (std::size_t between = then + 1; between < now; ++between) {
        const double share = (samples[between].time_s - samples[then].time_s) /
                             (samples[now].time_s - samples[then].time_s);
        instants[between].users.emplace_back(earlier).position =
            earlier.position + (user.position - earlier.position) * share;
      }
      then = now;
      earlier = user;
    }
  }
  return instants;
}

SightOptions hook_and_lawn(Point origin) {
  SightOptions options{
      25.3,
      {{{"hook", {{0.4, 0.3}, {7.3, 0.2}, {7.1, 6.6}, {5.2, 6.4}, {5.3, 2.2}, {0.5, 2.1}}, 1.9},
        {"lawn", {{-9, -9}, {9, -9}, {0, 9}}}}}};
  for (MapShape& shape : options.map.shapes)
    for (Point& corner : shape.outline) corner = corner + origin;
  return options;
}

/// How often the changes in `samples` disagree with rays among `instants`, which have the same
/// moves.
int count_wrong(const Instants& samples, const Instants& instants, const SightOptions& options) {
  auto changes = sight_changes(samples, options);
  std::vector<double> probes_s(120);
  std::ranges::generate(probes_s, [step = 0]() mutable { return 0.0137 + 0.05 * step++; });
  for (const auto& [pair, times] : changes)
    for (const double time_s : times)
      probes_s.insert(probes_s.end(), {time_s - beside_s, time_s + beside_s});
  REQUIRE(probes_s.size() > 300);
  int wrong = 0;
  for (const double time_s : probes_s) {
    const std::vector<RoadUser> users = users_at(instants, time_s);
    const RayCaster rays(users, options.map);
    for (std::size_t a = 0; a < users.size(); ++a) {
      for (std::size_t b = 0; b < a; ++b) {
        const std::vector<double>& times = changes[std::minmax(users[a].id, users[b].id)];
        const auto passed = [&](double at_s) {
          return std::ranges::upper_bound(times, at_s) - times.begin();
        };
        if (passed(time_s - 1e-6) == passed(time_s + 1e-6))
          wrong += (passed(time_s) % 2 == 1) != rays.sees(a, b, options.range_m);
      }
    }
  }
  return wrong;
}

std::map<std::string, Point> picture_at(const Instants& instants, double time_s, Point look) {
  const std::vector<RoadUser> users = users_at(instants, time_s);
  std::map<std::string, Point> picture;
  for (const RoadUser& user : users) {
    const Point offset = user.position - users[0].position;
    if (dot(offset, look) <= 1) continue;
    picture[user.id] = Point{cross(offset, look), 0.75 * (user.height_m - users[0].height_m)} *
                       (1 / dot(offset, look));
  }
  return picture;
}

struct Swap {
  double time_s;
  double Point::* axis;
  Pair ids;
  bool empty;
};

std::vector<Swap> swaps_in(const Instants& instants, std::optional<double> look_deg) {
  std::vector<Swap> swaps;
  InstantList tracks(instants);
  follow_view(tracks, {"0", look_deg}, [&](const ViewSwap& swap) {
    swaps.push_back({swap.time_s, swap.axis == PictureAxis::x ? &Point::x : &Point::y,
                     Pair(swap.id1, swap.id2), swap.empty});
  });
  return swaps;
}

Instants two_instants(const std::vector<std::array<Point, 2>>& ways, double height_m = 1.5) {
  Instants instants{{0}, {10}};
  for (std::size_t end = 0; end < 2; ++end) {
    for (const auto& way : ways)
      instants[end].users.push_back({std::to_string(instants[end].users.size()),
                                     way.at(end),
                                     {},
                                     0,
                                     4,
                                     2,
                                     "",
                                     {},
                                     1,
                                     height_m});
  }
  return instants;
}

}  // namespace

TEST_CASE("sight lines are those that rays find, all along and beside each change") {
  const int seed = GENERATE(range(1, 9));
  CAPTURE(seed);
  Random random(seed);
  const Point origin = seed % 4 == 3 ? Point{500'000, 5'700'000} : Point{};
  const Instants instants = traffic(random, seed % 2 == 0, origin);
  CHECK(count_wrong(instants, instants, hook_and_lawn(origin)) == 0);
}

TEST_CASE("sight lines are exact for dense tracks that jitter and have holes") {
  const int rate_hz = GENERATE(10, 25, 100);
  const double jitter_m = GENERATE(0.01, 0.3);
  CAPTURE(rate_hz, jitter_m);
  Random random(rate_hz);
  const Instants smooth = traffic(random, false, {});
  Instants samples(static_cast<std::size_t>(until_s * rate_hz));
  for (int frame = 0; TrafficInstant & instant : samples) {
    instant.time_s = static_cast<double>(frame++) / rate_hz;
    for (RoadUser user : users_at(smooth, instant.time_s)) {
      user.position = user.position + random.point(jitter_m);
      user.heading_deg =
          40 * std::stod(user.id) + 20 * instant.time_s + random.real(0, 10 * jitter_m);
      user.height_m += random.real(0, jitter_m);
      if (user.id < "4" || !random.one_in(3)) instant.users.push_back(user);
    }
  }
  CHECK(count_wrong(samples, without_holes(samples), hook_and_lawn({})) == 0);
}

TEST_CASE("sight lines are the same on every kind of processor") {
  Random random(1);
  const Instants instants = traffic(random, true, {});
  const auto expected = sight_changes(instants, hook_and_lawn({}));
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    INFO(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    CHECK(sight_changes(instants, hook_and_lawn({})) == expected);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("a wall hides two from each other for the time that geometry gives") {
  const Instants instants =
      two_instants({{Point{0, 0}, Point{0, 0}}, {Point{20, -10}, Point{20, 10}}}, 2);
  const auto with_wall = [&](double height_m) {
    return sight_changes(instants,
                         {60, {{{"wall", {{10, -1}, {11, -1}, {11, 2}, {10, 2}}, height_m}}}})
        .at({"0", "1"});
  };
  CHECK_THAT(with_wall(1.6), Catch::Approx(std::vector<double>{0, 4, 7, 10}));
  // Their points are level with its top.
  CHECK(with_wall(1.5) == std::vector<double>{0, 10});
}

TEST_CASE("the swaps in a picture are those between its sampled orders") {
  const int seed = GENERATE(range(1, 9));
  CAPTURE(seed);
  Random random(seed);
  const bool on_lattice = seed % 2 == 0;
  const Instants instants = traffic(random, on_lattice, {});
  const Point look = on_lattice ? Point{1, 0} : Point{std::cos(0.5), std::sin(0.5)};
  const std::vector<Swap> swaps = swaps_in(instants, on_lattice ? 0 : 90 / std::numbers::pi);
  CHECK(std::ranges::is_sorted(swaps, {}, &Swap::time_s));
  for (const auto& [time_s, axis, ids, empty] : swaps) {
    CAPTURE(time_s, ids.first, ids.second);
    const auto before = picture_at(instants, time_s - 1e-6, look);
    const auto after = picture_at(instants, time_s + 1e-6, look);
    REQUIRE(before.at(ids.first).*axis < before.at(ids.second).*axis);
    REQUIRE(after.at(ids.first).*axis > after.at(ids.second).*axis);
    const auto is_in_disc = [&, &pair = ids](const auto& third) {
      return dot(third.second - after.at(pair.first), third.second - after.at(pair.second)) <= 0;
    };
    if (!on_lattice) REQUIRE(empty == (std::ranges::count_if(after, is_in_disc) == 2));
  }
  for (int step = 0; step < 290; ++step) {
    const double from_s = 0.0037 + 0.02 * step;
    const auto before = picture_at(instants, from_s, look);
    const auto after = picture_at(instants, from_s + 0.02, look);
    const auto is_reported = [&](const Pair& ids, double Point::* axis) {
      return std::ranges::any_of(swaps, [&](const Swap& swap) {
        return swap.ids == ids && swap.axis == axis &&
               std::abs(swap.time_s - from_s - 0.01) <= 0.01;
      });
    };
    for (const auto& [a, first] : before) {
      for (const auto& [b, second] : before) {
        for (const auto axis : {&Point::x, &Point::y}) {
          if (after.contains(a) && after.contains(b) && first.*axis < second.*axis - 1e-9 &&
              after.at(a).*axis > after.at(b).*axis + 1e-9)
            REQUIRE(is_reported({a, b}, axis));
        }
      }
    }
  }
}

TEST_CASE("three that line up at once all swap, and a tie that lasts is no swap") {
  const std::vector<Swap> swaps = swaps_in(two_instants({{Point{0, 0}, Point{0, 0}},
                                                         {Point{10, 5}, Point{10, -5}},
                                                         {Point{20, 0}, Point{20, 0}},
                                                         {Point{30, -5}, Point{30, 5}}}),
                                           std::nullopt);
  REQUIRE(swaps.size() == 3);
  for (const Swap& swap : swaps) {
    CHECK(swap.time_s == Approx(5));
    CHECK((swap.axis == &Point::x && swap.ids.first < swap.ids.second && !swap.empty));
  }
}

TEST_CASE("a view refuses an eye that is not there, and tracks that make no sense") {
  Instants instants = two_instants({{Point{0, 0}, Point{1, 0}}});
  CHECK_THROWS_AS(sight_changes(instants, {-1}), UsageError);
  instants[0].users[0].id = instants[1].users[0].id = "7";
  CHECK_THROWS_WITH(swaps_in(instants, 0), Catch::Contains("no road user has the id \"0\""));
  instants[1].users[0].position.x = NAN;
  CHECK_THROWS_WITH(sight_changes(instants, {}), Catch::Contains("not finite"));
}
