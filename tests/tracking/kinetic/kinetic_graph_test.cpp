#include <cmath>

#include <catch2/catch.hpp>

#include "kdt/error.h"
#include "kdt/kinetic.h"
#include "kinetic/predicates.h"
#include "tracking/kinetic/reference.h"

namespace {

using namespace kdt;
using namespace kdt::testing;

Edges gabriel_edges(const PointsById& points) {
  return unblocked_pairs(points, [](Point a, Point b, Point c) { return acuteness(a, c, b) <= 0; });
}

bool any_cross(const Edges& edges, const PointsById& points) {
  const auto straddles = [&](std::pair<int, int> line, std::pair<int, int> ends) {
    const auto side = [&](int id) {
      return orientation(points.at(line.first), points.at(line.second), points.at(id));
    };
    return side(ends.first) * side(ends.second) < 0;
  };
  return std::ranges::any_of(edges, [&](auto a) {
    return std::ranges::any_of(edges, [&](auto b) { return straddles(a, b) && straddles(b, a); });
  });
}

/// Checks that the edges triangulate the points, and that no edge has a quadrilateral that is bad.
template <typename IsBad>
bool is_good_triangulation(const Edges& edges, const PointsById& all_points, IsBad is_bad) {
  const PointsById points = distinct(all_points);
  const auto joined = [&](int a, int b) {
    return std::ranges::binary_search(edges, std::pair<int, int>(std::minmax(a, b)));
  };
  for (const auto& [i, j] : edges) {
    if (!points.contains(i) || !points.contains(j)) return false;
    const Point a = points.at(i);
    const Point b = points.at(j);
    // The apex on each side is the common neighbour that makes the smallest angle at a.
    std::map<int, Point> apexes;
    for (const auto& [k, c] : points) {
      if (k == i || k == j) continue;
      if (is_on_segment(a, b, c)) return false;
      const int side = orientation(a, b, c);
      if (side != 0 && joined(i, k) && joined(j, k) &&
          (!apexes.contains(side) || orientation(a, c, apexes[side]) == side))
        apexes[side] = c;
    }
    if (apexes.size() == 2 && is_bad(a, b, apexes[1], apexes[-1])) return false;
  }
  return !any_cross(edges, points) && edges.size() == cgal_edges(points).size();
}

/// During a tie that lasts, a history keeps whichever diagonal it had.
bool is_right(GraphKind kind, const Edges& edges, const PointsById& points, bool any_diagonal) {
  if (kind == GraphKind::gabriel) return edges == gabriel_edges(points);
  if (kind == GraphKind::hull) return edges == hull_edges(points);
  if (kind == GraphKind::locally_minimal) {
    return is_good_triangulation(edges, points, [](Point a, Point b, Point c, Point d) {
      return length_order(a, b, c, d) > 0 && orientation(c, d, a) * orientation(c, d, b) < 0;
    });
  }
  if (edges == cgal_edges(points)) return true;
  return any_diagonal &&
         is_good_triangulation(edges, points, [](auto... p) { return in_circle(p...) > 0; });
}

/// Whole numbers up to `reach`, which make ties and collisions, or real ones if it is 0.
struct Scenery {
  Point position(Random& random) const {
    if (reach == 0) return random.point(5);
    return {1.0 * random.between(-reach, reach), on_a_line ? 0.0 : random.between(-reach, reach)};
  }
  Point velocity(Random& random) const {
    if (random.one_in(4)) return {};
    if (reach == 0) return random.point(2);
    const bool stays_in_line = on_a_line && !random.one_in(8);
    return {1.0 * random.between(-2, 2), stays_in_line ? 0.0 : random.between(-2, 2)};
  }

  int count;
  int reach;
  bool on_a_line = false;
};

const std::vector<Scenery> sceneries{{2, 1},  {3, 2},       {4, 1}, {6, 2}, {12, 2},
                                     {20, 4}, {6, 5, true}, {4, 0}, {25, 0}};
const std::vector<GraphKind> kinds{GraphKind::delaunay, GraphKind::gabriel, GraphKind::hull,
                                   GraphKind::locally_minimal};

}  // namespace

TEST_CASE("the graph and its reports are exact after any mix of moves and edits", "[property]") {
  const GraphKind kind = GENERATE(from_range(kinds));
  const Scenery scenery = GENERATE(from_range(sceneries));
  CAPTURE(kind, scenery.count, scenery.reach);
  Random random(scenery.count + scenery.reach);
  Replay replay;
  KineticGraph graph({.kind = kind, .on_change = [&](const EdgeChange& c) { replay.apply(c); }});
  for (int frame = 0; frame < 300 * effort(); ++frame) {
    PointsById points;
    for (int id = 0; id < scenery.count; ++id) {
      const MovingPoint fresh{id, scenery.position(random), scenery.velocity(random)};
      if (!graph.contains(id)) {
        graph.insert(fresh);
      } else if (random.one_in(20)) {
        graph.remove(id);
      } else if (random.one_in(8)) {
        graph.update(fresh);
      } else if (random.one_in(8)) {
        graph.set_velocity(id, fresh.velocity);
      }
    }
    const double time = graph.time() + 0.25 * random.between(0, 4);
    random.one_in(3) ? graph.step(time) : graph.advance(time);
    for (int id = 0; id < scenery.count; ++id)
      if (graph.contains(id)) points[id] = graph.position(id);
    CAPTURE(frame);
    REQUIRE(is_right(kind, as_pairs(graph.edges()), points, false));
    REQUIRE(replay.edges() == as_pairs(graph.edges()));
  }
}

TEST_CASE("a history is right between its events", "[property]") {
  const GraphKind kind = GENERATE(from_range(kinds));
  const Scenery scenery = GENERATE(from_range(sceneries));
  CAPTURE(kind, scenery.count, scenery.reach);
  for (int seed = 0; seed < 12 * effort(); ++seed) {
    Random random(seed);
    std::vector<MovingPoint> start;
    start.reserve(scenery.count);
    for (int id = 0; id < scenery.count; ++id)
      start.push_back({id, scenery.position(random), scenery.velocity(random)});
    std::vector<EdgeChange> history;
    KineticGraph graph({.kind = kind, .on_change = [&](auto& c) { history.push_back(c); }});
    graph.insert(start);
    graph.advance(4);
    REQUIRE(std::ranges::is_sorted(history, {}, &EdgeChange::time));

    Replay replay;
    auto next = history.begin();
    // Multiples of 1/1024 keep whole-number scenes exact, and odd ones miss their special moments.
    for (int tick = 37; tick < 4096; tick += 2 * random.between(30, 130)) {
      const double time = tick / 1024.0;
      for (; next != history.end() && next->time < time; ++next) replay.apply(*next);
      PointsById points;
      for (const MovingPoint& p : start) points[p.id] = p.position + p.velocity * time;
      CAPTURE(seed, time);
      REQUIRE(is_right(kind, replay.edges(), points, true));
    }
  }
}

TEST_CASE("events come at the right time") {
  std::vector<EdgeChange> changes;
  const auto record = [&](const EdgeChange& change) {
    if (change.time > 0) changes.push_back(change);
  };
  KineticGraph graph({.kind = GraphKind::gabriel, .on_change = record});
  graph.insert({.id = 10, .position = {-5, 0}});
  graph.insert({.id = -3, .position = {5, 0}});

  SECTION("a hull edge stops being a Gabriel edge when a point enters its disc") {
    graph.insert({.id = 99, .position = {3, 7}, .velocity = {0, -2}});
    graph.advance(2);
    REQUIRE(changes.size() == 1);
    CHECK(changes[0].time == Approx(1.5).margin(1e-12));
    CHECK(changes[0].edge == GraphEdge{-3, 10});
    CHECK_FALSE(changes[0].added);
    CHECK(graph.counters().others.executed == 1);
  }
  SECTION("a point that only grazes the disc changes nothing") {
    graph.insert({.id = 99, .position = {-3, 5}, .velocity = {1, 0}});
    graph.advance(6);
    CHECK(changes.empty());
  }
}

TEST_CASE("points that pass each other on a slanted line are noticed despite rounding") {
  Replay replay;
  const auto early = [&](const EdgeChange& change) {
    if (change.time < 9) replay.apply(change);
  };
  KineticGraph graph({.kind = GraphKind::gabriel, .on_change = early});
  const Point along{0.3, 0.1};
  for (int id = 1; id < 6; ++id) graph.insert({id, Point{0.7, 0.2} + along * id, {}});
  graph.insert({0, {0.7, 0.2}, along});
  graph.advance(10);
  CHECK(replay.edges() == Edges{{0, 5}, {1, 2}, {2, 3}, {3, 4}, {4, 5}});
}

TEST_CASE("points in general position never need a rebuild") {
  const GraphKind kind = GENERATE(from_range(kinds));
  Random random(5);
  KineticGraph graph({.kind = kind, .start_time = 1.7e9});
  for (int id = 0; id < 500; ++id)
    graph.insert({id, Point{4e5, 5e6} + random.point(100), id % 20 ? Point{} : random.point(10)});
  graph.advance(1.7e9 + 10);
  CHECK(graph.counters().flips.executed > 500);
  CHECK(graph.counters().rebuilds == 0);
}

TEST_CASE("bad calls are refused and change nothing") {
  KineticGraph graph;
  graph.insert({.id = 1});
  graph.advance(1);
  CHECK_THROWS_AS(graph.insert({.id = 1}), Error);
  CHECK_THROWS_AS(graph.insert(std::vector<MovingPoint>{{.id = 2}, {.id = 2}}), Error);
  CHECK_THROWS_AS(graph.insert({.id = 3, .position = {NAN, 0}}), Error);
  CHECK_THROWS_AS(graph.set_velocity(1, {0, INFINITY}), Error);
  CHECK_THROWS_AS(graph.remove(2), Error);
  CHECK_THROWS_AS(graph.advance(0.5), Error);
  CHECK(graph.size() == 1);
  CHECK(graph.time() == 1);
}
