#include <catch2/catch.hpp>

#include "kdt/hull.h"
#include "tracking/kinetic/reference.h"

namespace {

using namespace kdt;
using namespace kdt::testing;

/// Leaves out the edge that would close an outline along a line.
Edges edges_of(const std::vector<std::int64_t>& outline, const PointsById& points) {
  Edges edges;
  bool is_flat = true;
  for (std::size_t i = 1; i < outline.size(); ++i) {
    edges.emplace_back(std::minmax(outline[i - 1], outline[i]));
    is_flat = is_flat &&
              orientation(points.at(outline[0]), points.at(outline[1]), points.at(outline[i])) == 0;
  }
  if (!is_flat) edges.emplace_back(std::minmax(outline.front(), outline.back()));
  std::ranges::sort(edges);
  return edges;
}

}  // namespace

TEST_CASE("the sampled hull is exact while the promise holds", "[property]") {
  const auto [count, reach] = GENERATE(table<int, int>({{3, 1}, {8, 2}, {30, 8}, {30, 60}}));
  Random random(count + reach);
  SampledHull hull(std::numbers::sqrt2);
  PointsById points;
  for (int step = 0; step < 400 * effort(); ++step) {
    const auto walk = [&](double from) {
      return std::clamp<double>(from + random.between(-1, 1), -reach, reach);
    };
    for (auto& [id, point] : points) point = {walk(point.x), walk(point.y)};
    const int id = random.between(0, count - 1);
    if (random.one_in(4) && points.erase(id) == 1) hull.remove(id);
    if (!points.contains(id) && !random.one_in(3)) {
      points[id] = {1.0 * random.between(-reach, reach), 1.0 * random.between(-reach, reach)};
      hull.insert(id);
    }
    CAPTURE(count, reach, step);
    const auto& outline = hull.step([&](std::int64_t which) { return points.at(which); });
    REQUIRE(edges_of(outline, points) == hull_edges(points));
  }
  CHECK(hull.counters().repairs == 0);
}

TEST_CASE("deep points are seldom read, and one that leaps is found out") {
  Random random(1);
  std::vector<Point> points(5000);
  SampledHull hull(0.5);
  for (int id = 0; Point & point : points) {
    point = random.point(100);
    hull.insert(id++);
  }
  points[7] = {};
  const auto has_seven = [&] {
    return std::ranges::count(hull.step([&](std::int64_t id) { return points[id]; }), 7) == 1;
  };
  CHECK_FALSE(has_seven());
  points[7] = {500, 0};
  while (!has_seven()) REQUIRE(hull.counters().steps <= 101);
  CHECK(hull.counters().repairs == 1);
  CHECK(hull.largest_step() > 5);
  CHECK(hull.counters().examined < hull.counters().steps * 5000 / 5);
}
