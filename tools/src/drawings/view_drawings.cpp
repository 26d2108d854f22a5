#include "drawings/view_drawings.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

namespace kdt::drawings {
namespace {

using Colour = Drawing::Colour;
using Path = std::vector<Drawing::Pose>;

/// With more, a page no longer plays smoothly.
constexpr std::size_t most_links = 100'000;
/// Points move along curves in the picture, which are drawn in steps of this.
constexpr double picture_step_s = 0.05;
/// But there are no more steps than this, in all or for one road user.
constexpr double most_picture_steps = 200'000;
constexpr double most_steps_of_one = 5'000;
/// A swap is marked for this long on either side.
constexpr double swap_shown_s = 0.2;
/// What is in view at first, in the picture's units: 70 degrees across.
constexpr Point picture_reach{0.7, 0.2};

Drawing::Pose pose_at(const Path& path, double time_s) {
  const auto after = std::ranges::upper_bound(path, time_s, {}, &Drawing::Pose::time_s);
  if (after == path.begin()) return path.front();
  Drawing::Pose pose = after[-1];
  if (after == path.end()) return pose;
  const double share = (time_s - pose.time_s) / (after->time_s - pose.time_s);
  pose.place = pose.place + (after->place - pose.place) * share;
  return pose;
}

/// One stay of a road user in the picture: its point, and the foot and top of its centre line.
struct Stay {
  Path point;
  Path foot;
  Path top;
};

Drawing::Interval time_together(const Traffic::Track& a, const Traffic::Track& b) {
  return {std::max(a.path.front().time_s, b.path.front().time_s),
          std::min(a.path.back().time_s, b.path.back().time_s)};
}

std::vector<Stay> stays_of(const Traffic::Track& eye, std::optional<double> look_deg,
                           const Traffic::Track& track, double step_s) {
  // A road user's point is at three quarters of its height, so these put it at the foot and top.
  constexpr double foot_share = 1e-9;
  constexpr double top_share = 4.0 / 3;
  const auto [from_s, to_s] = time_together(eye, track);
  const int steps = static_cast<int>(std::clamp((to_s - from_s) / step_s, 1.0, most_steps_of_one));
  std::vector<Stay> stays;
  bool was_shown = false;
  for (int step = 0; step <= steps && from_s < to_s; ++step) {
    const double time_s = std::lerp(from_s, to_s, 1.0 * step / steps);
    const Drawing::Pose pose = pose_at(eye.path, time_s);
    const auto place_of = [&](double height_share) {
      return place_in_picture({.position = pose.place, .height_m = eye.user.height_m},
                              look_deg.value_or(pose.heading_deg),
                              {.position = pose_at(track.path, time_s).place,
                               .height_m = height_share * track.user.height_m});
    };
    const std::optional<Point> point = place_of(1);
    if (!std::exchange(was_shown, point.has_value()) && point) stays.emplace_back();
    if (!point) continue;
    stays.back().point.push_back({time_s, *point});
    stays.back().foot.push_back({time_s, place_of(foot_share).value_or(*point)});
    stays.back().top.push_back({time_s, place_of(top_share).value_or(*point)});
  }
  return stays;
}

}  // namespace

void SightDrawing::add(const SightChange& change) {
  if (change.time_s > traffic_.full_at_s().value_or(change.time_s)) return;
  Pair pair(change.id1, change.id2);
  if (change.in_sight) {
    open_[pair] = spells_.size();
    spells_.push_back({std::move(pair), {change.time_s, Drawing::always.to_s}});
    if (spells_.size() == most_links) traffic_.end_at(change.time_s);
  } else if (const auto entry = open_.extract(pair)) {
    spells_[entry.mapped()].when.to_s = change.time_s;
  }
}

Drawing SightDrawing::finish(const std::string& name, const SightOptions& options) const {
  Drawing drawing("Sight lines in " + name,
                  fmt::format("Two road users are joined while they are within {:g} m and no solid "
                              "or third road user is between them.",
                              options.range_m));
  drawing.add_figure(std::to_string(traffic_.tracks().size()), "road users");
  drawing.add_figure(std::to_string(spells_.size()), "spells in sight");
  add_map(drawing, options.map);
  const auto lines =
      drawing.add_layer({.name = "In sight", .colour = Colour::amber, .line_px = 0.9});
  const Traffic::Movers movers = traffic_.add_boxes(drawing);
  for (const auto& [pair, when] : spells_) {
    const auto first = movers.find(pair.first);
    const auto second = movers.find(pair.second);
    if (first == movers.end() || second == movers.end()) continue;
    drawing.add_link(
        lines, first->second, second->second, when,
        {.tip = fmt::format("{} and {}, since {:.2f} s", pair.first, pair.second, when.from_s)});
  }
  drawing.set_frame_around_movers();
  return drawing;
}

void EyeDrawing::add(const ViewSwap& swap) {
  if (swap.time_s > traffic_.full_at_s().value_or(swap.time_s)) return;
  swaps_.push_back({swap.time_s, std::string(swap.id1), std::string(swap.id2), swap.empty});
  if (swaps_.size() == most_links) traffic_.end_at(swap.time_s);
}

Drawing EyeDrawing::finish(const std::string& name, const EyeOptions& options) const {
  Drawing drawing(fmt::format("What {} sees in {}", options.eye, name),
                  "Each road user ahead is a post with its point on it, in perspective. Two points "
                  "are joined for a moment as they change their order.");
  drawing.set_unit("");
  drawing.set_frame(picture_reach * -1, picture_reach);
  drawing.add_figure(std::to_string(swaps_.size()), "swaps");
  drawing.add_figure(std::to_string(std::ranges::count(swaps_, true, &Swap::empty)),
                     "with an empty disc");
  traffic_.add_warning(drawing);
  const auto horizon = drawing.add_layer({"Horizon", Colour::grey, 0, 1, true});
  const auto unseen = drawing.add_layer({.shown = false});
  const auto posts = drawing.add_layer({"Road users", Colour::sky, 0, 3});
  const std::array swaps{drawing.add_layer({"Swap behind a third point", Colour::amber, 0, 2}),
                         drawing.add_layer({"Swap with an empty disc", Colour::red, 0, 4})};
  const auto points = drawing.add_layer({"Their points", Colour::blue, 1});
  drawing.add_line(horizon, std::array{Point{-100, 0}, Point{100, 0}}, {});
  const auto eye = traffic_.tracks().find(options.eye);
  if (eye == traffic_.tracks().end()) return drawing;

  double shared_s = 0;
  for (const auto& [id, track] : traffic_.tracks()) {
    const auto [from_s, to_s] = time_together(eye->second, track);
    shared_s += std::max(to_s - from_s, 0.0);
  }
  const double step_s = std::max(picture_step_s, shared_s / most_picture_steps);
  // By id and the end of each stay.
  std::map<std::pair<std::string, double>, Drawing::Mover> movers;
  for (const auto& [id, track] : traffic_.tracks()) {
    for (const auto& [point, foot, top] : stays_of(eye->second, options.look_deg, track, step_s)) {
      const auto low = drawing.add_disc(unseen, 0, foot, {});
      drawing.add_link(posts, low, drawing.add_disc(unseen, 0, top, {}), Drawing::always, {});
      movers[{id, point.back().time_s + step_s}] =
          drawing.add_disc(points, 0, point, {id, track.user.class_name + " " + id});
    }
  }
  for (const auto& [time_s, id1, id2, empty] : swaps_) {
    const auto first = movers.lower_bound({id1, time_s});
    const auto second = movers.lower_bound({id2, time_s});
    if (first == movers.end() || first->first.first != id1 || second == movers.end() ||
        second->first.first != id2)
      continue;
    drawing.add_link(swaps.at(empty), first->second, second->second,
                     {time_s - swap_shown_s, time_s + swap_shown_s},
                     {.tip = fmt::format("{} and {} at {:.3f} s", id1, id2, time_s)});
  }
  return drawing;
}

}  // namespace kdt::drawings
