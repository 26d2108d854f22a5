#include "drawings/site_drawing.h"

#include <fmt/core.h>

namespace kdt::drawings {
namespace {

/// About 15 MB of a page.
constexpr std::size_t most_poses = 400'000;
/// The eye follows no finer steps.
constexpr double shortest_step_s = 0.095;

}  // namespace

void add_map(Drawing& drawing, const SiteMap& map) {
  using Colour = Drawing::Colour;
  const auto areas =
      drawing.add_layer({.name = "Areas", .colour = Colour::grey, .fill = 0.12, .line_px = 0.6});
  const auto solids = drawing.add_layer({.name = "Solids", .colour = Colour::black, .fill = 0.45});
  for (const auto& [id, outline, height_m] : map.shapes) {
    const std::string tip = height_m ? fmt::format("{}\n{:g} m high", id, *height_m) : id;
    drawing.add_polygon(height_m ? solids : areas, outline, {.tip = tip});
  }
}

decltype(TrackInput::on_sample) Traffic::collector(double from_s) {
  return [this, from_s](double time_s, const RoadUser& user) {
    if (time_s >= from_s) add(time_s, user);
  };
}

void Traffic::add(double time_s, const RoadUser& user) {
  if (time_s > full_at_s_.value_or(time_s)) return;
  Track& track = tracks_[user.id];
  track.user = user;
  std::vector<Drawing::Pose>& path = track.path;
  const bool is_step_short =
      path.size() > 1 && path.back().time_s - path.end()[-2].time_s < shortest_step_s;
  if (is_step_short) path.pop_back();
  path.push_back({time_s, user.position, user.heading_deg.value_or(0)});
  if (!is_step_short && ++poses_ == most_poses) full_at_s_ = time_s;
}

void Traffic::end_at(double time_s) {
  drop_after(time_s);
  full_at_s_ = full_at_s_.value_or(time_s);
}

void Traffic::drop_after(double time_s) {
  if (full_at_s_ && *full_at_s_ <= time_s) return;
  full_at_s_.reset();
  for (auto& [id, track] : tracks_)
    std::erase_if(track.path, [&](const Drawing::Pose& pose) { return pose.time_s > time_s; });
  std::erase_if(tracks_, [](const auto& entry) { return entry.second.path.empty(); });
}

void Traffic::add_warning(Drawing& drawing) const {
  if (!full_at_s_) return;
  drawing.add_warning(fmt::format(
      "A page holds only so much, so the traffic ends at {:.0f} s. A table has all of it.",
      *full_at_s_));
}

Traffic::Movers Traffic::add_boxes(Drawing& drawing) const {
  add_warning(drawing);
  const auto layer = drawing.add_layer({.name = "Road users", .colour = Drawing::Colour::blue});
  Movers movers;
  for (const auto& [id, track] : tracks_) {
    const RoadUser& user = track.user;
    const std::string tip =
        fmt::format("{} {}\n{:.1f} by {:.1f} m, and {:.1f} m high", user.class_name, id,
                    user.length, user.width, user.height_m);
    movers[id] = drawing.add_box(layer, user.length, user.width, track.path, {id, tip});
  }
  return movers;
}

}  // namespace kdt::drawings
