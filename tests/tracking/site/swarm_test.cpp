#include "kdt/swarm.h"

#include <set>

#include <catch2/catch.hpp>

#include "kdt/sample.h"
#include "oracles/scenes.h"
#include "support/folder.h"

namespace {

using namespace kdt;
using Discs = std::vector<SwarmDisc>;
using Catch::Contains;

double length(Point vector) { return std::hypot(vector.x, vector.y); }

double least_length(Point from, Point to) {
  const Point step = to - from;
  const double share = dot(step, step) > 0 ? -dot(from, step) / dot(step, step) : 0;
  return length(from + step * std::clamp(share, 0.0, 1.0));
}

void check_steps(const SwarmDisc& disc, const std::vector<SwarmStep>& steps,
                 const SwarmOptions& options) {
  CAPTURE(disc.id);
  REQUIRE(steps.front().time_s == 0);
  REQUIRE(steps.back().time_s == options.until_s);
  Point place = disc.position;
  for (std::size_t i = 0; i + 1 < steps.size(); ++i) {
    const Point velocity = steps[i].velocity;
    REQUIRE(length(steps[i].position - place) < 1e-5);
    REQUIRE(std::abs(cross(velocity, disc.velocity)) < 1e-9);
    REQUIRE(dot(velocity, disc.velocity) >= 0);
    REQUIRE(length(velocity) <= options.faster * length(disc.velocity) + 1e-9);
    place = place + velocity * (steps[i + 1].time_s - steps[i].time_s);
  }
  REQUIRE(length(place - disc.position - disc.velocity * options.until_s) < 1e-5);
}

/// Holds the plan to every rule, trying all pairs between all changes.
SwarmPlan checked_plan(const Discs& discs, const SwarmOptions& options) {
  SwarmPlan plan = plan_swarm(discs, options);
  REQUIRE(std::ranges::is_sorted(plan.steps, {}, &SwarmStep::time_s));
  std::vector<std::vector<SwarmStep>> steps(discs.size());
  std::set<double> times_s;
  for (const SwarmStep& step : plan.steps) {
    steps[step.disc].push_back(step);
    times_s.insert(step.time_s);
  }
  const auto place_of = [&](std::size_t disc, double time_s) {
    const SwarmStep& step =
        std::ranges::upper_bound(steps[disc], time_s, {}, &SwarmStep::time_s)[-1];
    return step.position + step.velocity * (time_s - step.time_s);
  };
  std::size_t unplanned = 0;
  for (std::size_t a = 0; a < discs.size(); ++a) {
    check_steps(discs[a], steps[a], options);
    for (std::size_t b = 0; b < a; ++b) {
      const double room = discs[a].radius + discs[b].radius + options.gap - 1e-5;
      double least = HUGE_VAL;
      Point apart = discs[a].position - discs[b].position;
      unplanned += least_length(apart, apart + (discs[a].velocity - discs[b].velocity) *
                                                   options.until_s) < room;
      for (const double time_s : times_s) {
        const Point next = place_of(a, time_s) - place_of(b, time_s);
        least = std::min(least, least_length(apart, next));
        apart = next;
      }
      REQUIRE(least >= room);
    }
  }
  CHECK(plan.avoided.size() == unplanned);
  return plan;
}

}  // namespace

TEST_CASE("streams of discs that cross keep their gaps, lines, speeds and times") {
  const int seed = GENERATE(range(1, 7));
  CAPTURE(seed);
  testing::Random random(seed);
  // With an even seed all are alike, so that many would meet at the very same time.
  const double variety = seed % 2;
  const Point origin = seed == 3 ? Point{500'000, 5'700'000} : Point{};
  Discs discs;
  for (const Point way : {Point{1, 0}, Point{0, 1}, Point{-1, 0}, Point{0, -1}}) {
    for (int place = 0; place < 5; ++place) {
      const Point start = way * (-30 - 16 * place - variety * random.real(0, 4)) +
                          Point{way.y, -way.x} * (1.5 + variety);
      discs.push_back({std::to_string(discs.size()), origin + start,
                       way * (8 + variety * random.real(0, 0.3)),
                       1 + variety * random.real(0, 0.5)});
    }
  }
  CHECK_FALSE(checked_plan(discs, {20, 0.5, 1.5}).avoided.empty());
}

TEST_CASE("twenty discs go from a square to a circle without touching") {
  const test::Folder folder;
  const auto tables = sample_tables();
  const Discs discs = read_swarm(
      folder.write("discs.csv", std::ranges::find(tables, "discs", &SampleTable::name)->csv));
  REQUIRE(discs.size() == 20);
  for (const SwarmDisc& disc : discs) {
    CHECK(std::max(std::abs(disc.position.x), std::abs(disc.position.y)) == Approx(20));
    CHECK(length(disc.position + disc.velocity * 20) == Approx(60).margin(0.01));
  }
  CHECK(checked_plan(discs, {20, 0.5}).avoided.size() == 20);
}

TEST_CASE("two that meet at right angles stray little more than they must") {
  const SwarmPlan plan =
      checked_plan({{"a", {-50, 0}, {5, 0}, 1}, {"b", {0, -50}, {0, 5}, 1}}, {20});
  CHECK(plan.strayed[0] + plan.strayed[1] == Approx(2 * std::numbers::sqrt2).epsilon(0.1));
}

TEST_CASE("discs that stand, touch all the way or have no size are left alone") {
  const Discs discs{{"stands", {5, 2}, {0, 0}, 1},
                    {"left", {0, 0}, {1, 0}, 1},
                    {"right", {0, -2}, {1, 0}, 1},
                    {"dot", {0, 9}, {1, 0}, 0},
                    {"other", {20, 9}, {-1, 0}, 0}};
  CHECK(checked_plan(discs, {20}).steps.size() == 2 * discs.size());
  CHECK(plan_swarm({}, {20}).steps.empty());
}

TEST_CASE("a swarm without a plan names the pair and the cause") {
  const SwarmDisc east{"a", {0, 0}, {2, 0}, 1};
  const auto plan_with = [&](Point position, Point velocity, double faster = 1.5) {
    return plan_swarm(Discs{east, {"b", position, velocity, 1}}, {20, 0, faster});
  };
  CHECK_THROWS_WITH(plan_with({40, 0.5}, {-2, 0}),
                    Contains("a and b") && Contains("at any speeds"));
  CHECK_THROWS_WITH(plan_with({20, 0}, {0, 0}), Contains("at any speeds"));
  CHECK_THROWS_WITH(plan_with({1, 0}, {0, 3}), Contains("at the start"));
  CHECK_THROWS_WITH(plan_with({20, -20}, {0, 2}, 1), Contains("arrive on time"));
  CHECK_THROWS_WITH(plan_swarm(Discs{east, east}, {20}), Contains("used twice"));
  CHECK_THROWS_AS(plan_swarm(Discs{east}, {}), UsageError);
}
