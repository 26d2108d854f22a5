#include "drawings/plan_drawings.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

namespace kdt::drawings {
namespace {

using Colour = Drawing::Colour;
using Path = std::vector<Drawing::Pose>;

/// A speed within this share of a disc's own is drawn as that.
constexpr double same_speed_share = 0.02;
/// Regions are drawn at so many moments, or as few as keep to so many polygons.
constexpr std::size_t most_moments = 100;
constexpr std::size_t most_regions = 20'000;

std::vector<Point> places_of(const Path& path) {
  std::vector<Point> places(path.size());
  std::ranges::transform(path, places.begin(), &Drawing::Pose::place);
  return places;
}

}  // namespace

Drawing swarm_drawing(const std::string& name, std::span<const SwarmDisc> discs,
                      const SwarmOptions& options, const SwarmPlan& plan) {
  Drawing drawing("Speed advice for " + name,
                  "Each disc keeps its line and its time of arrival. The dashed circles show where "
                  "they would have been, and are joined in red while they would have collided.");
  drawing.add_figure(std::to_string(discs.size()), "discs");
  drawing.add_figure(std::to_string(plan.avoided.size()), "collisions avoided");
  drawing.add_figure(std::to_string(plan.steps.size() - 2 * discs.size()), "changes of speed");
  const auto lines = drawing.add_layer({"Lines", Colour::grey, 0, 0.5});
  const auto unplanned = drawing.add_layer({"Without advice", Colour::grey, 0, 1, true});
  const auto own = drawing.add_layer({"At its own speed", Colour::blue});
  const auto slower = drawing.add_layer({"Slower", Colour::amber});
  const auto faster = drawing.add_layer({"Faster", Colour::green});
  const auto avoided = drawing.add_layer({"Collision avoided", Colour::red, 0, 3});

  std::vector<Path> paths(discs.size());
  for (const auto& [time_s, disc, position, velocity] : plan.steps) {
    const Point given = discs[disc].velocity;
    const double gain = dot(velocity - given, given);
    Drawing::Pose& pose = paths[disc].emplace_back(Drawing::Pose{time_s, position});
    if (std::abs(gain) > same_speed_share * dot(given, given))
      pose.look = gain > 0 ? faster : slower;
  }
  std::vector<Drawing::Mover> ghosts;
  for (std::size_t i = 0; i < discs.size(); ++i) {
    const Path straight{{0, paths[i].front().place}, {options.until_s, paths[i].back().place}};
    drawing.add_line(lines, places_of(straight), {});
    ghosts.push_back(drawing.add_disc(unplanned, discs[i].radius, straight, {}));
    drawing.add_disc(
        own, discs[i].radius, paths[i],
        {discs[i].id, fmt::format("{} strays by {:.2f}", discs[i].id, plan.strayed[i])});
  }
  for (const auto& [first, second, start_s, end_s] : plan.avoided) {
    drawing.add_link(avoided, ghosts[first], ghosts[second], {start_s, end_s},
                     {.tip = fmt::format("{} and {}", discs[first].id, discs[second].id)});
  }
  return drawing;
}

Drawing corridor_drawing(const std::string& name, std::span<const Walker> walkers,
                         const CorridorOptions& options, std::span<const Walk> walks,
                         Traffic traffic) {
  Drawing drawing("Walks of " + name,
                  "Each walker takes the route that costs its group least, and waits on it for the "
                  "traffic.");
  add_map(drawing, options.map);
  // Blue is the traffic's, and red for those who wait.
  constexpr std::array colours{Colour::green, Colour::pink, Colour::amber, Colour::sky,
                               Colour::black};
  std::map<std::string, Drawing::Layer> groups;
  for (const Walker& walker : walkers) {
    if (groups.contains(walker.group)) continue;
    const Colour colour = colours.at(groups.size() % colours.size());
    groups[walker.group] =
        drawing.add_layer({walker.group.empty() ? "Walkers" : walker.group, colour, 1, 2});
  }
  const auto waiting = drawing.add_layer({"Waiting", Colour::red, 1, 4});
  double waited_s = 0;
  double last_s = Drawing::always.from_s;
  std::size_t arrivals = 0;
  for (std::size_t i = 0; i < walks.size(); ++i) {
    const Walker& walker = walkers[i];
    if (walks[i].steps.empty()) {
      drawing.add_warning(fmt::format("Walker {} has no route.", walker.id));
      continue;
    }
    Path path;
    for (const auto& [time_s, position] : walks[i].steps) {
      if (!path.empty() && path.back().place == position) path.back().look = waiting;
      path.push_back({time_s, position});
    }
    const std::string tip = fmt::format("{} {}\nwalks {:.1f} m and waits {:.1f} s", walker.group,
                                        walker.id, walks[i].length_m, walks[i].waited_s);
    drawing.add_line(groups[walker.group], places_of(path), {.tip = tip});
    drawing.add_disc(groups[walker.group], options.radius_m, path, {walker.id, tip});
    waited_s += walks[i].waited_s;
    last_s = std::max(last_s, path.back().time_s);
    ++arrivals;
  }
  drawing.set_frame_around_movers();
  drawing.add_figure(std::to_string(arrivals), "walks");
  drawing.add_figure(fmt::format("{:.0f} s", waited_s), "of waiting");
  traffic.drop_after(last_s);
  traffic.add_boxes(drawing);
  return drawing;
}

Drawing regions_drawing(const std::string& name, std::span<const NamedPoint> points,
                        std::array<Point, 2> box, double at_s, EffectiveRegions& regions) {
  Drawing drawing("Effective regions of " + name,
                  "A newcomer inside a point's region would be its neighbour in the Gabriel graph. "
                  "The more regions overlap, the darker it is.");
  const auto& [low, high] = box;
  drawing.set_frame(low, high);
  drawing.open_at(at_s);
  const auto frame = drawing.add_layer({.colour = Colour::black, .fill = 0});
  const auto areas = drawing.add_layer({"Regions", Colour::blue, 0.09, 0.4});
  const auto links = drawing.add_layer({"Its neighbours", Colour::red, 0, 1.5});
  const auto dots = drawing.add_layer({"Points", Colour::black, 1});
  const auto spots = drawing.add_layer({"Best spot", Colour::red});
  drawing.add_polygon(frame, std::array{low, Point{high.x, low.y}, high, Point{low.x, high.y}}, {});

  const bool moves = at_s > 0 && std::ranges::any_of(points, [](const NamedPoint& point) {
                       return point.velocity != Point{};
                     });
  const auto place_of = [&](std::size_t point, double time_s) {
    return points[point].position + points[point].velocity * time_s;
  };
  const int last =
      moves ? static_cast<int>(std::min(most_moments, most_regions / points.size())) : 0;
  for (int moment = 0; moment <= last; ++moment) {
    const auto time_of = [&](double at) { return at_s * std::clamp(at / last, 0.0, 1.0); };
    const double time_s = moment == last ? at_s : time_of(moment);
    const Drawing::Interval when =
        last > 0 ? Drawing::Interval{time_of(moment - 0.5), time_of(moment + 0.5)}
                 : Drawing::always;
    regions.advance(time_s);
    for (std::size_t point = 0; const std::vector<Point>& corners : regions.regions())
      drawing.add_polygon(areas, corners, {.tip = "The region of " + points[point++].id}, when);
    const auto [spot, neighbours] = regions.best_spot();
    for (const std::size_t point : neighbours)
      drawing.add_line(links, std::array{spot, place_of(point, time_s)}, {}, when);
    drawing.add_point(spots, spot, {.tip = fmt::format("{} neighbours", neighbours.size())}, when);
    if (moment < last) continue;
    drawing.add_figure(std::to_string(points.size()), "points");
    drawing.add_figure(std::to_string(neighbours.size()),
                       fmt::format("neighbours of the best spot at {:g} s", at_s));
  }
  for (std::size_t point = 0; point < points.size(); ++point) {
    const Path path{{0, points[point].position}, {at_s, place_of(point, at_s)}};
    if (last > 0) drawing.add_disc(dots, 0, path, {points[point].id});
    if (last == 0) drawing.add_point(dots, path.back().place, {points[point].id});
  }
  return drawing;
}

}  // namespace kdt::drawings
