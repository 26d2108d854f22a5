// Times the kinetic structures beside CGAL, in one process, and holds the ratios to their targets.
//
// usage: benchmark_kinetic [delaunay|memory|events|discs|hull]...      (default: all)

#include "kdt/kinetic.h"

#include <algorithm>
#include <functional>
#include <map>

#include <fmt/format.h>
#include <malloc.h>

#include "kdt/discs.h"
#include "kdt/hull.h"
#include "kinetic/delaunay.h"
#include "oracles/cgal.h"
#include "oracles/scenes.h"
#include "scoreboard.h"

namespace {

using namespace kdt;
using namespace kdt::benchmark;
using testing::Random;
using Mesh = Delaunay<Point>;

double median_of(int rounds, const std::function<double()>& measure) {
  std::vector<double> values(rounds);
  std::ranges::generate(values, measure);
  std::ranges::sort(values);
  return values[rounds / 2];
}

/// Evenly spread over a square, one to a unit of area.
std::vector<Point> scatter(int count, Random& random) {
  std::vector<Point> points(count);
  std::ranges::generate(points, [&] { return random.point(std::sqrt(count) / 2); });
  return points;
}

std::vector<Mesh::Vertex> vertices_of(const std::vector<Point>& points) {
  std::vector<Mesh::Vertex> vertices;
  vertices.reserve(points.size());
  for (const Point& point : points) vertices.push_back({static_cast<int>(vertices.size()), point});
  return vertices;
}

KineticGraph graph_of(GraphKind kind, const std::vector<Point>& points) {
  std::vector<MovingPoint> resting;
  resting.reserve(points.size());
  for (const Point& point : points) resting.push_back({std::ssize(resting), point, {}});
  KineticGraph graph({.kind = kind});
  graph.insert(resting);
  return graph;
}

/// Each step moves other points, in new directions, away from their first places.
double step_ms(const std::vector<Point>& points, double share, double distance, int rounds) {
  Random random(2);
  Mesh mesh(vertices_of(points));
  return median_of(rounds, [&] {
    std::vector<Mesh::Vertex> moves;
    for (int id = 0; id < std::ssize(points); ++id)
      if (random.real(0, 1) < share)
        moves.push_back({id, mesh.point(id) + random.direction() * distance});
    return cpu_ms([&] { mesh.move(moves); });
  });
}

struct EventRun {
  double ms = 0;
  KineticCounters counters;
};

EventRun run_events(GraphKind kind, const std::vector<Point>& points, double distance, int steps) {
  Random random(3);
  KineticGraph graph = graph_of(kind, points);
  double ms = 0;
  for (int step = 1; step <= steps; ++step) {
    for (int id = 0; id < std::ssize(points); ++id)
      graph.set_velocity(id, random.direction() * distance);
    ms += cpu_ms([&] { graph.advance(step); });
  }
  return {ms, graph.counters()};
}

void delaunay(Scoreboard& board) {
  for (const int count : {1000, 10000, 100000}) {
    Random random(1);
    const std::vector<Point> points = scatter(count, random);
    const int rounds = count < 100000 ? 41 : 5;
    const double judged = count == 10000 ? 1 : 0;
    const double cgal_ms =
        median_of(rounds, [&] { return cpu_ms([&] { cgal::build_delaunay(points); }); });
    fmt::print("{} points: CGAL builds in {:.3f} ms\n", count, cgal_ms);
    const auto vertices = vertices_of(points);
    board.ratio("build",
                median_of(rounds, [&] { return cpu_ms([&] { const Mesh mesh(vertices); }); }),
                cgal_ms, 1.5 * judged);
    for (const auto& [share, target] : std::map<double, double>{{0.01, 70}, {0.05, 20}, {1, 5}}) {
      board.ratio(fmt::format("step of 0.05, {:.0f}% moving", 100 * share),
                  step_ms(points, share, 0.05, rounds), cgal_ms, target * judged);
    }
    double slowest_ms = 0;
    std::string slowest;
    for (const double share : {0.05, 0.1, 0.19, 0.3, 1.0}) {
      for (const double distance : {0.1, 0.15, 0.2, 0.3, 0.5, 2.0, std::sqrt(count) / 4}) {
        const double ms = step_ms(points, share, distance, rounds / 8 + 1);
        if (ms > slowest_ms)
          slowest = fmt::format("slowest step ({:.2g}, {:.0f}% moving)", distance, 100 * share);
        slowest_ms = std::max(slowest_ms, ms);
      }
    }
    board.ratio(slowest, slowest_ms, cgal_ms, judged);
    const EventRun run = run_events(GraphKind::delaunay, points, 0.5, rounds / 4 + 1);
    board.ratio("an event, against 3 points' rebuild", run.ms / run.counters.flips.executed,
                cgal_ms * 3 / count, judged);
  }
}

void memory(Scoreboard& board) {
  const auto bytes_in_use = [] {
    return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd);
  };
  fmt::print("Memory of a Gabriel graph that has moved by event\n");
  double least = HUGE_VAL;
  for (const int count : {1000, 10000, 100000}) {
    Random random(1);
    const std::vector<Point> points = scatter(count, random);
    const double before = bytes_in_use();
    KineticGraph graph = graph_of(GraphKind::gabriel, points);
    for (int id = 0; id < count; ++id) graph.set_velocity(id, random.direction());
    graph.advance(0.5);
    const double each = (bytes_in_use() - before) / count;
    least = std::min(least, each);
    fmt::print("  {:6} points: {:.0f} bytes each{}\n", count, each,
               board.verdict(each < 2 * least, "linear"));
  }
}

void events(Scoreboard& /*board*/) {
  fmt::print(
      "Gabriel graph for 10 s, in a square of 1000, at speeds up to 10 (mean of 20 scenes)\n"
      "  points moving certificates solved flips right-angles discarded\n");
  for (const auto& [count, moving] : std::vector<std::pair<int, int>>{{50, 50},
                                                                      {70, 70},
                                                                      {100, 100},
                                                                      {120, 120},
                                                                      {150, 150},
                                                                      {100, 25},
                                                                      {100, 50},
                                                                      {100, 75}}) {
    constexpr int scenes = 20;
    std::array<double, 5> means{};
    for (int seed = 0; seed < scenes; ++seed) {
      Random random(seed);
      KineticGraph graph({.kind = GraphKind::gabriel});
      for (int id = 0; id < count; ++id)
        graph.insert(
            {id, random.point(500), random.direction() * (id < moving ? random.real(0, 10) : 0)});
      graph.advance(10);
      const auto [flips, angles, rebuilds] = graph.counters();
      const std::array counts{flips.certificates + angles.certificates,
                              flips.solved + angles.solved, flips.executed, angles.executed,
                              flips.discarded + angles.discarded};
      for (std::size_t i = 0; i < counts.size(); ++i) means[i] += 1.0 * counts[i] / scenes;
    }
    fmt::print("  {:6} {:6} {:10.0f}\n", count, moving, fmt::join(means, " "));
  }

  fmt::print("10000 points, all moving 0.5 of their spacing, for each step\n");
  Random random(1);
  const std::vector<Point> points = scatter(10000, random);
  for (const auto& [name, kind] :
       std::map<std::string, GraphKind>{{"delaunay", GraphKind::delaunay},
                                        {"gabriel", GraphKind::gabriel},
                                        {"lmt", GraphKind::locally_minimal}}) {
    constexpr int steps = 10;
    const auto [ms, counters] = run_events(kind, points, 0.5, steps);
    fmt::print("  {:<9}{:6.1f} ms, {} flips, {} other events, {} discarded, {} rebuilds in all\n",
               name, ms / steps, counters.flips.executed / steps, counters.others.executed / steps,
               (counters.flips.discarded + counters.others.discarded) / steps, counters.rebuilds);
  }
}

void discs(Scoreboard& board) {
  constexpr double duration = 100;
  fmt::print("Discs of radius 1-10 at density 0.05, for each 0.1 of {} time units\n", duration);
  double least_each = HUGE_VAL;
  for (const int count : {1000, 3000, 10000}) {
    const testing::DiscScene scene = testing::scatter_discs(count, 10, 0.05, 1);
    const double cgal_ms =
        median_of(3, [&] { return cpu_ms([&] { cgal::build_apollonius(scene.discs); }); });
    KineticCounters counters;
    const double ms = cpu_ms([&] {
      DiscVoronoi diagram(scene.discs, {.container = scene.container});
      diagram.advance(duration);
      counters = diagram.counters();
    });
    board.ratio(fmt::format("{} discs (CGAL {:.1f} ms)", count, cgal_ms), ms / (10 * duration),
                cgal_ms, 10);
    least_each = std::min(least_each, ms / count);
    fmt::print("    {} flips, {} collisions, {} rebuilds; {:.3f} ms a disc{}\n",
               counters.flips.executed, counters.others.executed, counters.rebuilds, ms / count,
               board.verdict(ms / count < 2 * least_each, "near linear"));
  }
}

void hull(Scoreboard& board) {
  constexpr int count = 100000;
  constexpr int steps = 2000;
  Random random(1);
  std::vector<Point> points = scatter(count, random);
  const double cgal_ms = median_of(11, [&] { return cpu_ms([&] { cgal::build_hull(points); }); });
  fmt::print("Hull of {} points, all moving: CGAL recomputes it in {:.3f} ms\n", count, cgal_ms);
  for (const double distance : {0.01, 0.05, 0.5}) {
    // Each point circles its place, so they stay evenly spread. Its phase is a rotation.
    std::vector<Point> phases(count);
    std::ranges::generate(phases, [&] { return random.direction(); });
    SampledHull sampled(distance);
    for (int id = 0; id < count; ++id) sampled.insert(id);
    double ms = 0;
    for (int step = 0; step < steps; ++step) {
      const Point turn = Point{std::cos(step / 10.0), std::sin(step / 10.0)} * (10 * distance);
      const auto position_of = [&](std::int64_t id) {
        return points[id] + Point{dot(phases[id], turn), cross(phases[id], turn)};
      };
      ms += cpu_ms([&] { sampled.step(position_of); });
    }
    board.ratio(fmt::format("step of {}: {} points examined", distance,
                            sampled.counters().examined / steps),
                ms / steps, cgal_ms, distance <= 0.05 ? 10 : 0);
  }
}

}  // namespace

int main(int argc, char** argv) {
  return run_parts({{"delaunay", delaunay},
                    {"memory", memory},
                    {"events", events},
                    {"discs", discs},
                    {"hull", hull}},
                   {argv + 1, argv + argc});
}
