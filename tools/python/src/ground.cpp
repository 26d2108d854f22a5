/// View, swarm, corridor and regions. Each takes its tables as files.

#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include "columns.h"
#include "control.h"
#include "kdt/corridor.h"
#include "kdt/ground_tracks.h"
#include "kdt/regions.h"
#include "kdt/swarm.h"
#include "kdt/view.h"
#include "paths.h"

namespace kdt::python {
namespace {

using Paths = std::vector<Path>;

/// A row of any of the tables.
struct Row {
  double time_s = 0;
  std::string id1;
  std::string id2;
  Point position;
  Point velocity;
  std::string_view word;
  bool flag = false;
};

class Table : public Columns<Row> {
 public:
  using Columns::Columns;

  Table& add_position() {
    add("x", [](const Row& row) { return row.position.x; });
    add("y", [](const Row& row) { return row.position.y; });
    return *this;
  }
  Table& add_step() {
    add("time", &Row::time_s).add("id", &Row::id1);
    return add_position();
  }
};

std::vector<Row> rows_without_gil(const std::function<void(std::vector<Row>&)>& work) {
  const nb::gil_scoped_release unlocked;
  std::vector<Row> rows;
  work(rows);
  return rows;
}

TrackInput input_for(const Control& control) {
  return {.should_stop = [&control] { return control.stopped(); }, .warn = control.warner()};
}

GroundTracks open_tracks(const Paths& paths, std::optional<double> fps, bool needs_heights,
                         TrackInput& input) {
  GroundTracks tracks = open_ground_tracks(names_of(paths), {.frames_per_second = fps,
                                                             .warn = input.warn,
                                                             .split_at_jumps = false,
                                                             .needs_heights = needs_heights});
  input.positions_are_fronts = tracks.positions_are_fronts;
  return tracks;
}

nb::dict sight_lines(const Paths& paths, std::optional<double> fps, const std::optional<Path>& map,
                     const std::optional<Path>& scene, double range_m, const Control& control) {
  const auto changes = rows_without_gil([&](std::vector<Row>& rows) {
    SightOptions options{.range_m = range_m, .input = input_for(control)};
    const GroundTracks tracks = open_tracks(paths, fps, true, options.input);
    if (map) options.map = read_site_map(*map, control.warner());
    const SiteMap obstacles =
        obstacle_map(scene ? read_scene(*scene, control.warner()) : tracks.scene.value_or(Scene{}));
    std::ranges::copy(obstacles.shapes, std::back_inserter(options.map.shapes));
    follow_sight_lines(*tracks.instants, options, [&](const SightChange& change) {
      rows.push_back({.time_s = change.time_s,
                      .id1 = std::string(change.id1),
                      .id2 = std::string(change.id2),
                      .word = change.in_sight ? "add" : "remove"});
    });
  });
  Table table(changes);
  table.add("time", &Row::time_s).add("change", &Row::word);
  return table.add("id1", &Row::id1).add("id2", &Row::id2).table();
}

nb::dict view_swaps(const Paths& paths, std::optional<double> fps, const std::string& eye,
                    std::optional<double> look_deg, const Control& control) {
  const auto swaps = rows_without_gil([&](std::vector<Row>& rows) {
    EyeOptions options{eye, look_deg, input_for(control)};
    const GroundTracks tracks = open_tracks(paths, fps, true, options.input);
    follow_view(*tracks.instants, options, [&](const ViewSwap& swap) {
      rows.push_back({.time_s = swap.time_s,
                      .id1 = std::string(swap.id1),
                      .id2 = std::string(swap.id2),
                      .word = swap.axis == PictureAxis::x ? "x" : "y",
                      .flag = swap.empty});
    });
  });
  Table table(swaps);
  table.add("time", &Row::time_s).add("axis", &Row::word).add("id1", &Row::id1);
  return table.add("id2", &Row::id2).add("empty", &Row::flag).table();
}

nb::dict swarm_plan(const Path& path, double until_s, double gap, double faster,
                    const Control& control) {
  const auto steps = rows_without_gil([&](std::vector<Row>& rows) {
    const std::vector<SwarmDisc> discs = read_swarm(path, control.warner());
    const SwarmPlan plan =
        plan_swarm(discs, {until_s, gap, faster, input_for(control).should_stop});
    for (const auto& [time_s, disc, position, velocity] : plan.steps)
      rows.push_back({time_s, discs[disc].id, "", position, velocity});
  });
  return Table(steps)
      .add_step()
      .add("vx", [](const Row& row) { return row.velocity.x; })
      .add("vy", [](const Row& row) { return row.velocity.y; })
      .table();
}

nb::dict corridor_walks(const Path& path, const std::optional<Path>& map,
                        const std::optional<Path>& preferences, const Paths& traffic,
                        std::optional<double> fps, double speed_mps, double radius_m,
                        const Control& control) {
  const auto steps = rows_without_gil([&](std::vector<Row>& rows) {
    const std::vector<Walker> walkers = read_walkers(path);
    CorridorOptions options{
        .speed_mps = speed_mps, .radius_m = radius_m, .input = input_for(control)};
    if (map) options.map = read_site_map(*map, control.warner());
    if (preferences) options.preferences = read_preferences(*preferences, options.map);
    const GroundTracks tracks =
        traffic.empty() ? GroundTracks{} : open_tracks(traffic, fps, false, options.input);
    options.tracks = tracks.instants.get();
    for (const auto& [walker, step] : steps_in_time_order(plan_walks(walkers, options)))
      rows.push_back({step.time_s, walkers[walker].id, "", step.position});
  });
  return Table(steps).add_step().table();
}

nb::tuple effective_regions(const Path& path, double at_s,
                            const std::optional<std::array<double, 4>>& sides,
                            const Control& control) {
  std::vector<Row> neighbours;
  const auto corners = rows_without_gil([&](std::vector<Row>& rows) {
    const std::vector<NamedPoint> points = read_moving_points(path, control.warner());
    const auto [lowest, highest] =
        sides ? std::array{Point{(*sides)[0], (*sides)[1]}, Point{(*sides)[2], (*sides)[3]}}
              : box_around(points, at_s);
    EffectiveRegions regions(points, lowest, highest);
    regions.advance(at_s);
    for (auto point = points.begin(); const std::vector<Point>& outline : regions.regions()) {
      for (const Point corner : outline) rows.push_back({.id1 = point->id, .position = corner});
      ++point;
    }
    const BestSpot best = regions.best_spot();
    for (const std::size_t point : best.neighbours)
      neighbours.push_back({.id1 = points[point].id, .position = best.place});
  });
  Table outlines(corners);
  outlines.add("id", &Row::id1);
  return nb::make_tuple(outlines.add_position().table(),
                        Table(neighbours).add_position().add("id", &Row::id1).table());
}

}  // namespace

void bind_ground(nb::module_& module) {
  module.def("sight_lines", sight_lines);
  module.def("view_swaps", view_swaps);
  module.def("swarm_plan", swarm_plan);
  module.def("corridor_walks", corridor_walks);
  module.def("effective_regions", effective_regions);
}

}  // namespace kdt::python
