#include "kdt/discs.h"

#include <catch2/catch.hpp>

#include "kdt/error.h"
#include "oracles/scenes.h"
#include "tracking/kinetic/reference.h"

namespace {

using namespace kdt;
using namespace kdt::testing;

double distance(Point a, Point b) { return std::sqrt(dot(a - b, a - b)); }

double clearance(Point point, const MovingDisc& disc) {
  return distance(point, disc.position) - disc.radius;
}

double least_clearance(Point point, const std::vector<MovingDisc>& discs) {
  double least = HUGE_VAL;
  for (const MovingDisc& disc : discs) least = std::min(least, clearance(point, disc));
  return least;
}

/// How far any disc, or the wall, reaches into any of the diagram's empty circles.
double deepest_intrusion(const DiscVoronoi& diagram, const std::optional<Circle>& wall) {
  const std::vector<MovingDisc> discs = diagram.discs();
  double deepest = 0;
  for (const Circle& circle : diagram.empty_circles()) {
    // Discs in a row have their circles at infinity.
    if (std::isnan(circle.radius) || std::abs(circle.radius) > 1e7) continue;
    for (const MovingDisc& disc : discs)
      deepest = std::max(deepest, circle.radius - clearance(circle.centre, disc));
    if (wall)
      deepest =
          std::max(deepest, distance(circle.centre, wall->centre) + circle.radius - wall->radius);
  }
  return deepest;
}

double energy_of(const std::vector<MovingDisc>& discs) {
  double energy = 0;
  for (const MovingDisc& d : discs) energy += d.radius * d.radius * dot(d.velocity, d.velocity);
  return energy;
}

double narrowest_gap(const std::vector<MovingDisc>& discs) {
  double gap = HUGE_VAL;
  for (const MovingDisc& a : discs)
    for (const MovingDisc& b : discs)
      if (a.id < b.id) gap = std::min(gap, clearance(a.position, b) - a.radius);
  return gap;
}

/// The diagram gives a disc its cell only once it sticks out of another by 2e-5 of that one's
/// radius.
bool any_barely_sticks_out(const std::vector<MovingDisc>& discs) {
  for (const MovingDisc& inner : discs) {
    for (const MovingDisc& outer : discs) {
      const double protrusion = clearance(inner.position, outer) + inner.radius;
      if (protrusion > 0 && protrusion < 2e-5 * outer.radius) return true;
    }
  }
  return false;
}

/// Replays a history, and compares it with CGAL at twelve times. Discs that start apart must stay
/// so.
void check_history(std::vector<MovingDisc> discs, const std::vector<EdgeChange>& changes,
                   const std::vector<Bounce>& bounces, double until) {
  const bool start_apart = narrowest_gap(discs) >= 0;
  Replay replay;
  auto change = changes.begin();
  auto bounce = bounces.begin();
  for (int sample = 1; sample <= 12; ++sample) {
    const double time = until * sample / 12;
    for (MovingDisc& disc : discs) disc.position = disc.position + disc.velocity * (until / 12);
    for (; bounce != bounces.end() && bounce->time <= time; ++bounce) {
      MovingDisc& disc = discs[bounce->disc.id] = bounce->disc;
      disc.position = disc.position + disc.velocity * (time - bounce->time);
    }
    for (; change != changes.end() && change->time <= time; ++change) replay.apply(*change);
    if (!any_barely_sticks_out(discs)) REQUIRE(replay.edges() == cgal::apollonius_edges(discs));
    if (start_apart) REQUIRE(narrowest_gap(discs) > -1e-9);
  }
}

}  // namespace

TEST_CASE("the history of moving discs rebuilds CGAL's Apollonius graph", "[property]") {
  const int count = GENERATE(2, 3, 4, 7, 40);
  const double largest_radius = GENERATE(1.0, 1.00001, 10.0, 100.0);
  for (int seed = 0; seed < 3 * effort(); ++seed) {
    std::vector<MovingDisc> discs = scatter_discs(count, largest_radius, 0.3, seed).discs;
    std::vector<EdgeChange> changes;
    std::vector<Bounce> bounces;
    DiscVoronoi diagram(discs, {.restitution = seed % 2 ? 0.7 : 1,
                                .on_change = [&](const EdgeChange& c) { changes.push_back(c); },
                                .on_bounce = [&](const Bounce& b) { bounces.push_back(b); }});
    const double until = 8 * largest_radius;
    diagram.advance(until);
    CAPTURE(count, largest_radius, seed);
    CHECK(diagram.counters().rebuilds == 0);

    check_history(discs, changes, bounces, until);
  }
}

TEST_CASE("neither a far disc nor two points that part disturb the others", "[property]") {
  for (int seed = 0; seed < 20 * effort(); ++seed) {
    Random random(seed);
    std::vector<MovingDisc> discs{{0, {}, {}, 0.5}};
    const bool has_twins = seed % 4 == 0;
    if (has_twins) discs = {{0, {}, {}, 0}, {1, {}, random.point(4), 0}};
    for (auto id = std::ssize(discs); id < 8; ++id) {
      const Point position = (has_twins ? Point{30, 40} : Point{5e5, 54e5}) + random.point(10);
      discs.push_back({id, position, random.point(4), seed % 2 ? 0.5 : random.real(0.1, 1)});
    }
    std::vector<EdgeChange> changes;
    std::vector<Bounce> bounces;
    DiscVoronoi(discs, {.on_change = [&](const EdgeChange& c) { changes.push_back(c); },
                        .on_bounce = [&](const Bounce& b) { bounces.push_back(b); }})
        .advance(4);
    CAPTURE(seed);
    check_history(discs, changes, bounces, 4);
  }
}

TEST_CASE("discs in a container keep their circles empty and stay apart", "[property]") {
  const auto [count, density, restitution] = GENERATE(table<int, double, double>(
      {{1, 0.1, 1}, {2, 0.2, 1}, {3, 0.2, 0}, {1000, 0.05, 1}, {60, 0.4, 1}, {40, 0.3, 0.3}}));
  for (int seed = 0; seed < effort(); ++seed) {
    const auto [discs, container] = scatter_discs(count, 10, density, seed);
    DiscVoronoi diagram(discs, {.restitution = restitution, .container = container});
    CAPTURE(count, seed);
    for (int time = 0; time <= 1000; time += 100) {
      diagram.advance(time);
      REQUIRE(deepest_intrusion(diagram, container) < 1e-6);
      REQUIRE(narrowest_gap(diagram.discs()) > -1e-9);
      for (const MovingDisc& disc : diagram.discs())
        REQUIRE(distance(disc.position, {}) + disc.radius < container.radius + 1e-9);
    }
    const std::vector<MovingDisc> last = diagram.discs();
    for (const auto& curve : diagram.wall_boundaries(1)) {
      for (const Point& point : curve)
        REQUIRE(least_clearance(point, last) ==
                Approx(container.radius - distance(point, {})).margin(1e-6));
    }
    CHECK(diagram.counters().rebuilds == 0);
    CHECK(diagram.counters().others.executed > 0);
    if (restitution == 1) CHECK(energy_of(diagram.discs()) == Approx(energy_of(discs)));
    if (restitution < 1) CHECK(energy_of(diagram.discs()) < energy_of(discs));
  }
}

TEST_CASE("a small disc between two large ones has a cell of two edges") {
  const std::vector<MovingDisc> discs{
      {0, {-11, 0}, {}, 10}, {1, {11, 0}, {}, 10}, {2, {0, -40}, {0, 1}, 0.5}};
  DiscVoronoi diagram(discs);
  const auto shared_by_large_ones = [&] {
    return std::ranges::count(diagram.boundaries(1000, 0.1), GraphEdge{0, 1}, &CellBoundary::discs);
  };
  CHECK(shared_by_large_ones() == 1);
  diagram.advance(40);
  CHECK(shared_by_large_ones() == 2);
  CHECK(diagram.empty_circles().size() == 2);
  diagram.advance(80);
  CHECK(shared_by_large_ones() == 1);
  CHECK(diagram.counters().rebuilds == 0);
}

TEST_CASE("a collision keeps momentum and parts the discs by the restitution") {
  const std::vector<MovingDisc> discs{{0, {0, 0}, {5, 0}, 1}, {1, {13, 0}, {}, 2}};
  double hit = 0;
  DiscVoronoi diagram(discs, {.restitution = 0.5, .on_bounce = [&](auto& b) { hit = b.time; }});
  diagram.advance(3);
  CHECK(hit == Approx(2));
  CHECK(diagram.discs()[0].velocity.x == Approx(-1));
  CHECK(diagram.discs()[1].velocity.x == Approx(1.5));
}

TEST_CASE("overlapping, nested and lattice discs do not break the diagram", "[property]") {
  const bool on_lattice = GENERATE(false, true);
  for (int seed = 0; seed < 60 * effort(); ++seed) {
    Random random(seed);
    std::vector<MovingDisc> discs(random.between(0, 16));
    for (int id = 0; MovingDisc & disc : discs) {
      const auto whole = [&](int reach) { return 1.0 * random.between(-reach, reach); };
      disc = on_lattice ? MovingDisc{id,
                                     Point{whole(2), whole(seed % 3)} * 4,
                                     {whole(1), whole(seed % 2)},
                                     1.0 * random.between(1, 1 + seed % 5)}
                        : MovingDisc{id, random.point(8), random.point(1), random.real(0, 4)};
      ++id;
    }
    Replay replay;
    DiscVoronoi diagram(discs, {.on_change = [&](const EdgeChange& c) { replay.apply(c); }});
    for (const double time : {0.0, 0.7, 4.0, 9.0}) {
      diagram.advance(time);
      CAPTURE(on_lattice, seed, time, diagram.counters().rebuilds);
      REQUIRE(replay.edges() == as_pairs(diagram.edges()));
      if (!on_lattice) REQUIRE(replay.edges() == cgal::apollonius_edges(diagram.discs()));
      const std::vector<MovingDisc> now = diagram.discs();
      for (const CellBoundary& boundary : diagram.boundaries(50, 0.5)) {
        for (const Point& point : boundary.curve) {
          const double nearest = least_clearance(point, now);
          REQUIRE(clearance(point, now[boundary.discs.id1]) < nearest + 1e-4);
          REQUIRE(clearance(point, now[boundary.discs.id2]) < nearest + 1e-4);
        }
      }
    }
  }
}

TEST_CASE("a hidden disc gets its cell as it comes out, also when its host is knocked away") {
  const std::vector<MovingDisc> discs{
      {0, {}, {}, 4}, {1, {}, {}, 1}, {2, {10, 0}, {-1, 0}, 4}, {3, {0, 100}, {}, 1}};
  double appeared = HUGE_VAL;
  const auto note = [&](const EdgeChange& change) {
    if (change.edge.id1 == 1 || change.edge.id2 == 1) appeared = std::min(appeared, change.time);
  };
  DiscVoronoi(discs, {.on_change = note}).advance(100);
  CHECK(appeared == Approx(5).margin(1e-3));
}

TEST_CASE("the history of nested discs, and of points that meet, is right between calls too",
          "[property]") {
  const bool are_points = GENERATE(false, true);
  for (int seed = 0; seed < 40 * effort(); ++seed) {
    Random random(seed);
    std::vector<MovingDisc> discs(random.between(3, 8));
    const auto whole = [&] { return 1.0 * random.between(-1, 1); };
    // The points all reach one of three places at the same moment.
    for (int id = 0; MovingDisc & disc : discs) {
      const Point velocity = random.point(1);
      disc = are_points ? MovingDisc{id, Point{whole(), 0} - velocity * (2 + seed % 2), velocity}
                        : MovingDisc{id, random.point(4), velocity, random.real(0.2, 4)};
      ++id;
    }
    std::vector<EdgeChange> changes;
    std::vector<Bounce> bounces;
    DiscVoronoi(discs, {.on_change = [&](const EdgeChange& c) { changes.push_back(c); },
                        .on_bounce = [&](const Bounce& b) { bounces.push_back(b); }})
        .advance(10);
    CAPTURE(are_points, seed);
    CHECK((!are_points || bounces.empty()));
    check_history(discs, changes, bounces, 9.7);
  }
}

TEST_CASE("a row of touching discs that is struck inelastically moves off as one") {
  const int count = GENERATE(31, 200);
  const double restitution = GENERATE(0.0, 0.5);
  const Point along = GENERATE(Point{1, 0}, Point{0.6, 0.8});
  std::vector<MovingDisc> discs;
  discs.reserve(count);
  for (int id = 0; id < count; ++id) discs.push_back({id, along * id, id ? Point{} : along, 0.5});
  std::vector<MovingDisc> reported = discs;
  DiscVoronoi diagram(discs, {.restitution = restitution,
                              .on_bounce = [&](const Bounce& b) { reported[b.disc.id] = b.disc; }});
  diagram.advance(10);
  CAPTURE(count, restitution);
  for (const MovingDisc& disc : diagram.discs()) {
    REQUIRE(distance(disc.velocity * count, along) < 0.002);
    REQUIRE(reported[disc.id].velocity == disc.velocity);
  }
  CHECK(narrowest_gap(diagram.discs()) > -1e-9);
  CHECK(diagram.counters().others.executed < 50 * count);
}

TEST_CASE("a row of discs that is driven inelastically into the wall stops") {
  std::vector<MovingDisc> discs;
  discs.reserve(40);
  for (int id = 0; id < 40; ++id) discs.push_back({id, {1.0 * id, 0}, {1, 0}, 0.5});
  DiscVoronoi diagram(discs, {.restitution = 0, .container = Circle{{}, 40.5}});
  diagram.advance(3);
  for (const MovingDisc& disc : diagram.discs())
    REQUIRE(disc.position.x == Approx(disc.id + 1.0).margin(0.01));
}

TEST_CASE("any number of elastic collisions at one moment is no wedge") {
  // Equal discs in a row exchange their velocities, which here takes all 499,500 pairs.
  constexpr int count = 1000;
  std::vector<MovingDisc> discs;
  discs.reserve(count);
  for (int id = 0; id < count; ++id) discs.push_back({id, {1.0 * id, 0}, {-1.0 * id, 0}, 0.75});
  DiscVoronoi diagram(discs);
  diagram.advance(1e-3);
  for (const MovingDisc& disc : diagram.discs())
    REQUIRE(disc.velocity.x == Approx(disc.id + 1.0 - count).margin(1e-6));
}

TEST_CASE("a heap of discs comes apart with few rebuilds, and its history is right", "[property]") {
  for (int seed = 0; seed < 2 * effort(); ++seed) {
    Random random(seed);
    std::vector<MovingDisc> discs;
    discs.reserve(120);
    for (int id = 0; id < 120; ++id)
      discs.push_back({id, random.point(15), random.point(1), random.real(0.5, 6)});
    std::vector<EdgeChange> changes;
    std::vector<Bounce> bounces;
    DiscVoronoi diagram(discs, {.restitution = seed % 2 ? 0.2 : 1,
                                .on_change = [&](const EdgeChange& c) { changes.push_back(c); },
                                .on_bounce = [&](const Bounce& b) { bounces.push_back(b); }});
    diagram.advance(10);
    CAPTURE(seed);
    CHECK(diagram.counters().rebuilds < 15);
    check_history(discs, changes, bounces, 10);
  }
}

TEST_CASE("impossible discs are refused") {
  const auto build = [](const std::vector<MovingDisc>& discs) {
    DiscVoronoi(discs, {.container = Circle{{}, 4}}).advance(1);
  };
  CHECK_THROWS_WITH(build({{0, {}, {}, -1}}), Catch::Contains("radius"));
  CHECK_THROWS_WITH(build({{0, {3, 0}, {}, 2}}), Catch::Contains("container"));
  CHECK_THROWS_WITH(build({{0, {}, {}, 1}, {0, {2, 0}, {}, 1}}), Catch::Contains("twice"));
  CHECK_THROWS_WITH(build({{0, {-2, 0}, {1, 0}, 2}, {1, {2, 0}, {}, 2}}),
                    Catch::Contains("wedged"));
}
