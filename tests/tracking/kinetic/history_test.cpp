// Histories of scenes that strain floating point, or that are full of collisions.

#include <cmath>

#include <boost/multiprecision/cpp_int.hpp>
#include <catch2/catch.hpp>

#include "kdt/kinetic.h"
#include "tracking/kinetic/reference.h"

namespace {

using namespace kdt;
using namespace kdt::testing;
using Scene = std::vector<MovingPoint>;
using Whole = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                            boost::multiprecision::et_off>;

/// Positions, velocities and times are multiples of 2^-bits, so that they scale to whole numbers.
constexpr int bits = 30;

Point on_grid(Point point) {
  const auto snap = [](double x) { return std::ldexp(std::round(std::ldexp(x, bits)), -bits); };
  return {snap(point.x), snap(point.y)};
}

/// Where the points of a scene are at a time, without any rounding. Graphs are by brute force.
class ExactFrame {
 public:
  ExactFrame(const Scene& scene, double time) {
    const auto whole = [](double x) { return Whole(std::ldexp(x, bits)); };
    for (const auto& [id, position, velocity] : scene) {
      x_.push_back(whole(position.x) * whole(1) + whole(velocity.x) * whole(time));
      y_.push_back(whole(position.y) * whole(1) + whole(velocity.y) * whole(time));
    }
  }

  Edges edges(GraphKind kind) const {
    Edges edges;
    for (int a = 0; a < std::ssize(x_); ++a)
      for (int b = a + 1; b < std::ssize(x_); ++b)
        if (is_edge(kind, a, b)) edges.emplace_back(a, b);
    return edges;
  }

 private:
  /// The cotangent of the angle at which a point sees an edge.
  struct View {
    Whole cosine;
    Whole sine;
  };

  /// An edge is Delaunay if the widest angles that it is seen at from its two sides sum to less
  /// than a straight one.
  bool is_edge(GraphKind kind, int a, int b) const {
    std::map<int, View> widest;
    for (int c = 0; c < std::ssize(x_); ++c) {
      if (c == a || c == b) continue;
      const Whole cosine = (x_[a] - x_[c]) * (x_[b] - x_[c]) + (y_[a] - y_[c]) * (y_[b] - y_[c]);
      const Whole sine = (x_[a] - x_[c]) * (y_[b] - y_[c]) - (y_[a] - y_[c]) * (x_[b] - x_[c]);
      if (cosine <= 0 && (kind == GraphKind::gabriel || sine == 0)) return false;
      if (sine == 0) continue;
      const View view{cosine, abs(sine)};
      View& side = widest.try_emplace(sine.sign(), view).first->second;
      if (view.cosine * side.sine < side.cosine * view.sine) side = view;
    }
    if (kind == GraphKind::gabriel || widest.size() < 2) return true;
    return kind == GraphKind::delaunay &&
           widest[1].cosine * widest[-1].sine + widest[-1].cosine * widest[1].sine > 0;
  }

  std::vector<Whole> x_;
  std::vector<Whole> y_;
};

struct History {
  History(GraphKind kind, const Scene& scene, double until) {
    KineticGraph graph({.kind = kind, .on_change = [&](auto& c) { changes.push_back(c); }});
    graph.insert(scene);
    graph.advance(until);
    counters = graph.counters();
  }

  std::vector<EdgeChange> changes;
  KineticCounters counters;
};

/// Probes just after each change and just before the next, so one that is early, late or lost
/// shows.
void check_history(GraphKind kind, const Scene& scene, double until, double margin) {
  const std::vector<EdgeChange> changes = History(kind, scene, until).changes;
  REQUIRE(std::ranges::is_sorted(changes, {}, &EdgeChange::time));
  Replay replay;
  for (std::size_t i = 0; i < changes.size(); ++i) {
    replay.apply(changes[i]);
    const double next = i + 1 < changes.size() ? changes[i + 1].time : until;
    if (next - changes[i].time < 2 * margin) continue;
    const Point probes = on_grid({changes[i].time + margin, next - margin});
    for (const double time : {probes.x, probes.y}) {
      CAPTURE(time);
      REQUIRE(replay.edges() == ExactFrame(scene, time).edges(kind));
    }
  }
}

enum class Far : std::uint8_t { origin, at_rest, moving, scattered, cluster, arriving, leaving };

/// A few road users, and one to three points at a distance from them.
Scene scene_with_far_points(Far far, double distance, Random& random) {
  const Point away = random.direction() * distance;
  Scene scene;
  const auto add = [&](Point position, Point velocity) {
    scene.push_back({std::ssize(scene), on_grid(position), on_grid(velocity)});
  };
  for (int left = random.between(3, 6); left > 0; --left)
    add((far == Far::origin ? away : Point{}) + random.point(10), random.point(4));
  if (far == Far::origin) add({}, {});
  if (far == Far::at_rest) add(away, {});
  if (far == Far::moving) add(away, random.point(distance));
  for (int left = random.between(2, 3); left > 0; --left) {
    if (far == Far::scattered) add(random.direction() * distance, random.point(4));
    if (far == Far::cluster) add(away + random.point(10), random.point(4));
    // These cross the road users together at time 2.
    if (far == Far::arriving) add(away + random.point(10), away * -0.5 + random.point(4));
    if (far == Far::leaving) add(random.point(10), away + random.point(4));
  }
  return scene;
}

/// Points that keep to lanes along x, or to one line, and so pass through each other.
Scene scene_in_lanes(int count, int lanes, Random& random) {
  Scene scene;
  for (int id = 0; id < count; ++id) {
    const double speed = id % 5 == 0 ? 0 : random.real(-1, 1);
    scene.push_back({id, on_grid({(id + random.real(0, 0.9)) / lanes, 3.5 * (id % lanes)}),
                     on_grid({speed, 0})});
  }
  return scene;
}

}  // namespace

TEST_CASE("far points do not disturb a history", "[property]") {
  const auto kind = GENERATE(GraphKind::delaunay, GraphKind::gabriel, GraphKind::hull);
  const auto far = GENERATE(Far::origin, Far::at_rest, Far::moving, Far::scattered, Far::cluster,
                            Far::arriving, Far::leaving);
  // Much further out, doubles are too coarse to hold a cluster's own motion.
  const bool is_lone = far == Far::at_rest || far == Far::moving || far == Far::scattered;
  const double distance = GENERATE_COPY(5e6, is_lone ? 1e14 : 1e9);
  for (int seed = 0; seed < effort(); ++seed) {
    Random random(seed * 100 + static_cast<int>(far) + static_cast<int>(std::log(distance)));
    CAPTURE(kind, far, distance, seed);
    check_history(kind, scene_with_far_points(far, distance, random), 4, 1e-8);
  }
}

TEST_CASE("the history of points that pass through each other is exact", "[property]") {
  const auto kind = GENERATE(GraphKind::delaunay, GraphKind::gabriel, GraphKind::hull);
  const int lanes = GENERATE(1, 2, 3);
  for (int seed = 0; seed < 2 * effort(); ++seed) {
    Random random(seed);
    CAPTURE(kind, lanes, seed);
    check_history(kind, scene_in_lanes(9, lanes, random), 6, 1e-8);
  }
}

TEST_CASE("points that pass through each other cost no rebuild") {
  const auto kind = GENERATE(GraphKind::delaunay, GraphKind::gabriel, GraphKind::hull,
                             GraphKind::locally_minimal);
  const int lanes = GENERATE(1, 3);
  Random random(1);
  const KineticCounters counters = History(kind, scene_in_lanes(600, lanes, random), 4).counters;
  CAPTURE(kind, lanes);
  CHECK(counters.rebuilds == 0);
}

TEST_CASE("points on a slanted line have the history of those on a level one") {
  const Point origin = GENERATE(Point{}, Point{500000.1, 5400000.7});
  const Point along = GENERATE(Point{0.3, 0.1}, Point{-0.1, 0.7});
  Random random(2);
  const Scene level = scene_in_lanes(200, 1, random);
  Scene slanted;
  for (const auto& [id, position, velocity] : level)
    slanted.push_back({id, origin + along * position.x, along * velocity.x});
  const auto edges_before_the_end = [](const Scene& scene) {
    const History history(GraphKind::delaunay, scene, 4);
    CHECK(history.counters.rebuilds == 0);
    Replay replay;
    for (const EdgeChange& change : history.changes)
      if (change.time < 4) replay.apply(change);
    return replay.edges();
  };
  CHECK(edges_before_the_end(slanted) == edges_before_the_end(level));
}

TEST_CASE("points that all meet on their line do not pass pair by pair") {
  Scene scene;
  for (int id = 0; id < 500; ++id) scene.push_back({id, {1.0 * id, 0}, {-1.0 * id, 0}});
  CHECK(History(GraphKind::delaunay, scene, 2).changes.size() < 10 * scene.size());
}

TEST_CASE("a tie that a point leaves behind among points at rest is settled by the rule") {
  const Point velocity = GENERATE(Point{1, 0.1}, Point{-0.1, 1}, Point{-1, -0.1}, Point{0.1, -1});
  KineticGraph graph;
  for (int id = 0; id < 100; ++id) graph.insert({id, {1.0 * (id % 10), std::floor(id / 10.0)}, {}});
  graph.insert({100, {4.4, 4.3}, velocity});
  graph.advance(3);
  PointsById points;
  for (int id = 0; id <= 100; ++id) points[id] = graph.position(id);
  CHECK(as_pairs(graph.edges()) == cgal_edges(points));
}
