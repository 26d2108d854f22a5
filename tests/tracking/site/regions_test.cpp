#include "kdt/regions.h"

#include <catch2/catch.hpp>

#include "oracles/scenes.h"
#include "oracles/sight.h"

namespace {

using namespace kdt;
using testing::Random;

constexpr Point reach{12, 10};
constexpr double at_s = 1.5;

/// By the definition: positive if no other point is in the closed disc on the spot and this one.
double depth_in(const std::vector<Point>& points, std::size_t own, Point spot) {
  double least = HUGE_VAL;
  for (std::size_t other = 0; other < points.size(); ++other) {
    if (points[other] == points[own] && other < own) return -HUGE_VAL;
    if (points[other] != points[own])
      least = std::min(least, dot(points[other] - spot, points[other] - points[own]));
  }
  return least;
}

std::vector<std::size_t> neighbours_of(const std::vector<Point>& points, Point spot) {
  std::vector<std::size_t> neighbours;
  for (std::size_t point = 0; point < points.size(); ++point)
    if (depth_in(points, point, spot) > 0) neighbours.push_back(point);
  return neighbours;
}

std::vector<NamedPoint> scene_of(const std::string& kind, Random& random) {
  std::vector<NamedPoint> points(kind == "one" ? 1 : 16);
  for (int number = 0; NamedPoint & point : points) {
    const double angle = number++ * std::numbers::pi / 8;
    const Point whole{3.0 * random.between(-3, 3), 3.0 * random.between(-2, 2)};
    point = {"", random.point(14), random.point(2)};
    if (kind == "lattice") point = {"", whole, {1, 0}};
    if (kind == "line") point = {"", Point{2, 1} * random.between(-5, 5), {}};
    if (kind == "circle") point = {"", Point{std::cos(angle), std::sin(angle)} * 6, {}};
  }
  return points;
}

}  // namespace

TEST_CASE("regions and the best spot agree with the definition of a Gabriel edge") {
  const std::string kind = GENERATE("random", "lattice", "line", "circle", "one");
  const int seed = GENERATE(1, 2, 3);
  CAPTURE(kind, seed);
  Random random(seed);
  const Point origin = seed == 3 ? Point{500'000, 5'700'000} : Point{};
  std::vector<NamedPoint> named = scene_of(kind, random);
  std::vector<Point> points;
  for (NamedPoint& point : named) {
    point.position = point.position + origin;
    points.push_back(point.position + point.velocity * at_s);
  }
  EffectiveRegions map(named, origin - reach, origin + reach);
  map.advance(at_s);
  const auto regions = map.regions();
  const BestSpot best = map.best_spot();
  CHECK(best.neighbours == neighbours_of(points, best.place));

  int wrong = 0;
  std::size_t most = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const Point spot =
        origin + Point{random.real(-reach.x, reach.x), random.real(-reach.y, reach.y)};
    const std::vector<std::size_t> neighbours = neighbours_of(points, spot);
    most = std::max(most, neighbours.size());
    for (std::size_t point = 0; point < points.size(); ++point) {
      wrong += std::ranges::binary_search(neighbours, point) !=
               (!regions[point].empty() && testing::holds(regions[point], spot));
    }
  }
  CHECK(wrong == 0);
  CHECK(best.neighbours.size() >= most);
  for (const std::vector<Point>& corners : regions) {
    for (std::size_t i = 2; i < corners.size(); ++i)
      REQUIRE(cross(corners[i - 1] - corners[i - 2], corners[i] - corners[i - 1]) > 0);
  }
}

TEST_CASE("regions need a box, and no points need no regions") {
  CHECK_THROWS_AS(EffectiveRegions({}, {0, 0}, {0, 1}), UsageError);
  CHECK(EffectiveRegions({}, {0, 0}, {2, 2}).best_spot().neighbours.empty());
}
