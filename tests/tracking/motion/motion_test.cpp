#include <algorithm>
#include <cmath>
#include <set>

#include <catch2/catch.hpp>

#include "motion/analysis.h"

using namespace kdt;

namespace {

/// A smooth pattern that does not repeat nearby, shifted by any amount.
Plane pattern(double shift_x, double shift_y) {
  Plane plane(160, 96);
  for (int y = 0; y < plane.height(); ++y) {
    for (int x = 0; x < plane.width(); ++x) {
      const double u = x - shift_x;
      const double v = y - shift_y;
      plane.row(y)[x] = static_cast<std::uint8_t>(
          std::lround(128 + 40 * std::sin(u / 13 + v / 31) + 40 * std::sin(v / 11 - u / 29) +
                      20 * std::sin(u / 2.3) + 20 * std::sin(v / 1.9 + u / 17)));
    }
  }
  return plane;
}

std::set<std::pair<int, int>> as_set(const std::vector<Pixel>& points) {
  std::set<std::pair<int, int>> result;
  for (const Pixel point : points) result.emplace(point.x, point.y);
  return result;
}

}  // namespace

TEST_CASE("each edge operator puts half of its points on edges") {
  Plane stripes(160, 96);
  for (std::size_t i = 0; i < stripes.samples().size(); ++i)
    stripes.samples()[i] = i % 160 / 20 % 2 * 200;
  const auto on_edges = [](const std::vector<Pixel>& points) {
    return std::ranges::count_if(points, [](Pixel point) { return (point.x + 1) % 20 < 2; });
  };
  const auto selection = GENERATE(Selection::sobel, Selection::laplace, Selection::roberts,
                                  Selection::robinson, Selection::prewitt);
  const auto points = select_features(stripes, 160, selection, 1);
  CHECK(as_set(points).size() == 160);
  CHECK(on_edges(points) >= 80);
  CHECK(on_edges(points) < 100);
  CHECK(on_edges(select_features(stripes, 160, Selection::random, 1)) < 35);
  CHECK(points == select_features(stripes, 160, selection, 1));
  CHECK(points != select_features(stripes, 160, selection, 2));
  CHECK(select_features(Plane(3, 2), 100, selection, 1).size() == 6);
}

TEST_CASE("each metric finds a shift around a point") {
  const Plane from = pattern(0, 0);
  const auto metric = GENERATE(MatchMetric::mad, MatchMetric::msd, MatchMetric::pdc);
  CHECK(PointMatcher(from, pattern(3, -2), metric).match({70, 40}, {}) == Pixel{3, -2});
  CHECK(PointMatcher(from, pattern(-17, 9), metric).match({70, 40}, {-15, 10}) == Pixel{-17, 9});
  CHECK(PointMatcher(from, from, metric).match({0, 95}, {2, 2}) == Pixel{});
}

TEST_CASE("the block matcher finds slow and fast motion to a quarter pixel") {
  const auto [x, y] = GENERATE(table<double, double>({{1.25, -0.5}, {-18.5, 6.75}}));
  BlockMatcher matcher(16);
  MotionField field;
  for (const double time : {0, 1}) {
    auto picture = std::make_shared<Picture>(160, 96);
    picture->planes[0] = pattern(time * x, time * y);
    matcher.push({{picture}}, [&](const AnalysedFrame& item) { field = item.backward; });
  }
  const Vector expected{static_cast<int>(-4 * x), static_cast<int>(-4 * y)};
  const auto count_near = [](const MotionField& of, Vector wanted) {
    return std::ranges::count_if(of.values(), [&](const CellMatch& cell) {
      return std::abs(cell.vector.x - wanted.x) <= 1 && std::abs(cell.vector.y - wanted.y) <= 1;
    });
  };
  // Of 240 cells, 187 have their match inside the picture.
  CHECK(count_near(field, expected) > 150);
  CHECK(count_near(invert(field), Vector{} - expected) > 140);
  CHECK(count_near(chain(field, field), expected + expected) > 100);
}

TEST_CASE("a cell's detail is its summed squared deviation") {
  Plane plane(10, 8, 100);
  plane.row(0)[0] = 164;
  plane.row(3)[9] = 116;
  const auto detail = cell_detail(plane);
  CHECK(detail(0, 0) == 64 * 63);
  CHECK(detail(1, 0) == 16 * 15);
}
