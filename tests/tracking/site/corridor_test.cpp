#include "kdt/corridor.h"

#include <map>
#include <queue>

#include <catch2/catch.hpp>

#include "oracles/scenes.h"
#include "oracles/sight.h"
#include "support/folder.h"

namespace {

using namespace kdt;
using namespace kdt::testing;
using Catch::Contains;
using Outline = std::vector<Point>;

double length(Point vector) { return std::sqrt(dot(vector, vector)); }
Outline rectangle(Point low, Point high) { return {low, {high.x, low.y}, high, {low.x, high.y}}; }

double distance_to(const Outline& outline, Point point) {
  double least = holds(outline, point) ? 0 : HUGE_VAL;
  for (Point from = outline.back(); const Point to : outline) {
    const double share =
        std::clamp(dot(point - from, to - from) / dot(to - from, to - from), 0.0, 1.0);
    least = std::min(least, length(from + (to - from) * share - point));
    from = to;
  }
  return least;
}

double price_at(const CorridorOptions& options, Point point) {
  double price = 1;
  for (const MapShape& shape : options.map.shapes) {
    if (shape.height_m && distance_to(shape.outline, point) < options.radius_m - 1e-5)
      return HUGE_VAL;
    if (shape.height_m || !holds(shape.outline, point)) continue;
    price =
        1 /
        (1 + std::ranges::find(options.preferences, shape.id, &AreaPreference::area)->preference);
  }
  return price;
}

/// In small steps, each at the price of its cheaper side.
double cost_along(const CorridorOptions& options, Point from, Point to) {
  const int steps = static_cast<int>(length(to - from) / 0.02) + 1;
  const Point aside = Point{from.y - to.y, to.x - from.x} * (1e-4 / length(to - from));
  double sum = 0;
  for (int step = 0; step < steps; ++step) {
    const Point point = from + (to - from) * ((step + 0.5) / steps);
    sum += std::min(price_at(options, point + aside), price_at(options, point - aside));
  }
  return sum * length(to - from) / steps;
}

/// Dijkstra's costs from (0, 0) to the whole metres up to (20, 20), in 32 directions.
std::map<Point, double> grid_costs(const CorridorOptions& options) {
  constexpr int fine = 6;
  constexpr int side = 20 * fine + 1;
  std::vector<double> prices;
  prices.reserve(std::size_t{side} * side);
  for (int i = 0; i < side * side; ++i)
    prices.push_back(
        price_at(options, Point{1.0 * (i % side), std::floor(1.0 * i / side)} * (1.0 / fine)));
  std::map<Point, double> costs;
  std::priority_queue<std::pair<double, Point>> open;
  for (open.emplace(0, Point{}); !open.empty();) {
    const auto [gain, place] = open.top();
    open.pop();
    if (!costs.emplace(place, -gain).second) continue;
    for (int move = 0; move < 49; ++move) {
      const Point step{move % 7 - 3.0, std::floor(move / 7.0) - 3};
      const Point next = place + step;
      if (std::min(next.x, next.y) < 0 || std::max(next.x, next.y) > 20 || costs.contains(next))
        continue;
      double sum = 0;
      for (int part = 0; part < 24; ++part) {
        const Point spot = (place + step * ((part + 0.5) / 24)) * fine;
        sum += prices[std::lround(spot.y) * side + std::lround(spot.x)];
      }
      if (sum < HUGE_VAL) open.emplace(gain - sum / 24 * length(step), next);
    }
  }
  return costs;
}

Point place_at(const Walk& walk, double time_s) {
  const auto after = std::ranges::upper_bound(walk.steps, time_s, {}, &WalkStep::time_s);
  const auto [from_s, from] = after[-1];
  return from + (after->position - from) * ((time_s - from_s) / (after->time_s - from_s));
}

/// Along +x from the origin, in steps of a tenth of a second, with a quarter of a metre to spare.
double earliest_arrival_s(std::span<const TrafficInstant> traffic, int steps,
                          const CorridorOptions& options) {
  std::vector<bool> reached(steps + 1);
  reached[0] = true;
  for (int tick = 1;; ++tick) {
    const std::vector<RoadUser> users = users_at(traffic, tick / 10.0);
    for (int step = steps; step >= 0; --step) {
      const auto is_near = [&](const RoadUser& user) {
        return distance_to(outline_of(user), {step * options.speed_mps / 10, 0}) <
               options.radius_m + 0.25;
      };
      reached[step] = (reached[step] || (step > 0 && reached[step - 1])) &&
                      std::ranges::none_of(users, is_near);
    }
    if (reached.back()) return tick / 10.0;
  }
}

Walk walk_of(const Walker& walker, const CorridorOptions& options) {
  return plan_walks(std::array{walker}, options).at(0);
}

}  // namespace

TEST_CASE("a route is free, and within 5% of the cheapest on a grid") {
  const int seed = GENERATE(range(1, 7));
  CAPTURE(seed);
  Random random(seed);
  CorridorOptions options;
  for (int number = 0; number < 9; ++number) {
    // With an even seed, shapes share sides and corners.
    const auto pick = [&](double low, double high) {
      const Point point{random.real(low, high), random.real(low, high)};
      return seed % 2 == 0 ? Point{std::round(point.x / 2), std::round(point.y / 2)} * 2 : point;
    };
    const Point low = pick(2, 12);
    MapShape shape{std::to_string(number), rectangle(low, low + pick(2, 6.5))};
    if (seed % 2 == 1) shape.outline[2] = low + (shape.outline[2] - low) * 0.35;
    if (number < 2) shape.height_m = 3;
    if (number >= 2)
      options.preferences.push_back({"", shape.id, number == 2 ? -1 : random.real(-0.9, 1)});
    options.map.shapes.push_back(shape);
  }
  const std::map<Point, double> costs = grid_costs(options);
  for (const Point target : {Point{20, 20}, Point{20, 9}, Point{11, 20}}) {
    const Walk walk = walk_of({.to = target}, options);
    REQUIRE(walk.steps.back().position == target);
    double cost = 0;
    for (std::size_t i = 1; i < walk.steps.size(); ++i)
      cost += cost_along(options, walk.steps[i - 1].position, walk.steps[i].position);
    CHECK(walk.cost == Approx(cost).epsilon(0.01));
    CHECK(cost < 1.05 * costs.at(target));
  }
}

TEST_CASE("a route bends at a border as light does") {
  const Walk walk = walk_of({.from = {-12, -9}, .to = {9, 12}},
                            {{{{"mud", rectangle({-99, 0}, {99, 99})}}}, {{"", "mud", -0.25}}});
  REQUIRE(walk.steps.size() == 3);
  CHECK(length(walk.steps[1].position) < 0.02);
  CHECK(walk.cost == Approx(15 + 15 / 0.75));
}

TEST_CASE("a walker passes a slit that is just wide enough, and else gets a warning") {
  const double slit_m = GENERATE(0.59, 0.61);
  std::vector<std::string> warnings;
  const SiteMap yard{{{"wall",
                       {{slit_m, 0},
                        {9, 0},
                        {9, 9},
                        {-9, 9},
                        {-9, 0},
                        {0, 0},
                        {0, 1},
                        {-8, 1},
                        {-8, 8},
                        {8, 8},
                        {8, 1},
                        {slit_m, 1}},
                       2}}};
  const auto walks = plan_walks(
      std::vector<Walker>{{"in", "", 0, {5, -5}, {-5, 5}},
                          {"walled", "", 0, {5, 0.5}, {5, -5}},
                          {"still", "", 3, {5, 5}, {5, 5}}},
      {.map = yard, .input = {.warn = [&](const std::string& text) { warnings.push_back(text); }}});
  CHECK(walks[0].steps.empty() == (slit_m < 0.6));
  REQUIRE(warnings.size() == (slit_m < 0.6 ? 2 : 1));
  CHECK_THAT(warnings.back(), Contains("walled") && Contains("its start is in a solid"));
  CHECK(walks[2].steps.back().time_s == 3);
}

TEST_CASE("a walker keeps clear of the traffic, and waits no longer than it must") {
  const int seed = GENERATE(range(1, 7));
  CAPTURE(seed);
  Random random(seed);
  std::vector<TrafficInstant> traffic(31);
  for (int id = 0; id < 16; ++id) {
    const Point crossing{random.real(5, 20), 0};
    const double heading = id % 4 == 0 ? random.real(0.7, 2.4) : std::numbers::pi / 2;
    const double passing_s = random.real(2, 24);
    const double speed = id == 0 ? 0 : random.real(1, 3);
    for (int second = 0; second <= (id == 0 ? 9 : 30); ++second) {
      traffic[second].time_s = second;
      traffic[second].users.push_back(
          {std::to_string(id),
           crossing + Point{std::cos(heading), std::sin(heading)} * (speed * (second - passing_s)),
           {},
           heading * 180 / std::numbers::pi,
           4,
           1.8});
    }
  }
  InstantList tracks(traffic);
  const CorridorOptions options{.tracks = &tracks};
  const Walk walk = walk_of({.to = {28, 0}}, options);
  REQUIRE(walk.steps.front().time_s == 0);
  CHECK(walk.waited_s > 0);
  CHECK(walk.steps.size() < 20);
  CHECK(walk.steps.back().time_s <= earliest_arrival_s(traffic, 200, options) + 0.1);
  for (std::size_t i = 1; i < walk.steps.size(); ++i) {
    REQUIRE(length(walk.steps[i].position - walk.steps[i - 1].position) <=
            options.speed_mps * (walk.steps[i].time_s - walk.steps[i - 1].time_s) + 1e-9);
  }
  double least_m = HUGE_VAL;
  for (int tick = 0; tick / 50.0 < walk.steps.back().time_s; ++tick)
    for (const RoadUser& user : users_at(traffic, tick / 50.0))
      least_m = std::min(least_m, distance_to(outline_of(user), place_at(walk, tick / 50.0)));
  CHECK(least_m >= options.radius_m);
}

TEST_CASE("a walker under a parked car sets out when it has gone, with a warning") {
  const RoadUser car{"car", {0, 0}, {}, 0};
  const std::vector<TrafficInstant> traffic{{0, {car}}, {50, {car}}};
  InstantList tracks(traffic);
  std::string warning;
  const Walk walk = walk_of(
      {.id = "7", .to = {0, 9}},
      {.tracks = &tracks, .input = {.warn = [&](const std::string& text) { warning = text; }}});
  CHECK(walk.steps.front().time_s == Approx(50));
  CHECK_THAT(warning, Contains("walker 7") && Contains("50.0 s late"));
}

TEST_CASE("a group that is spelt in two ways is warned of from both sides") {
  std::string warnings;
  plan_walks(std::vector<Walker>{{"1", "Adults", 0, {0, 0}, {5, 5}}},
             {.map = {{{"lawn", {{0, 0}, {9, 0}, {0, 9}}}}},
              .preferences = {{"adults", "lawn", 1}},
              .input = {.warn = [&](const std::string& text) { warnings += text; }}});
  CHECK_THAT(warnings, Contains("\"Adults\" has no preferences") &&
                           Contains("\"adults\" has preferences, but no walkers"));
}

TEST_CASE("tables of walkers and preferences are read as saved, and mistakes are named") {
  const test::Folder folder;
  const auto walkers = [&](const std::string& text) {
    return read_walkers(folder.write("w.csv", text));
  };
  const Walker walker = walkers("ID;Time (min);X (ft);Y;To X;To Y\r\na;0,5;10;0;0;20\r\n").at(0);
  CHECK(std::tuple(walker.time_s, walker.from, walker.to) ==
        std::tuple(30, Point{3.048, 0}, Point{0, 6.096}));
  CHECK_THROWS_WITH(walkers("id,grup,time,x,y,to_x,to_y\n"),
                    Contains("w.csv") && Contains("group"));
  CHECK_THROWS_WITH(walkers("id,x,y,to_x,to_y\n1,0,0,1,1\n1,0,0,2,2\n"),
                    Contains("line 3") && Contains("twice"));
  CHECK_THROWS_WITH(walkers("id,x,y,to_x,to_y\n1,0,0,1,1\nTotal,0,0,1,1\n"), Contains("total"));
  const SiteMap map{{{"lawn", {}}, {"hall", {}, 3}}};
  const auto [rows, cause] =
      GENERATE(table<std::string, std::string>({{"a,Lawn,1\n", "no area \"Lawn\""},
                                                {"a,hall,1\n", "is a solid"},
                                                {"a,lawn,50\n", "not from -1 to 1"},
                                                {"a,lawn,1\na,lawn,0\n", "otherwise"}}));
  CHECK_THROWS_WITH(read_preferences(folder.write("p.csv", "group,area,preference\n" + rows), map),
                    Contains("p.csv") && Contains(cause));
}
