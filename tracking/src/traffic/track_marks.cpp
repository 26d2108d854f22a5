#include "traffic/track_marks.h"

#include <limits>
#include <ranges>

#include "traffic/ground/camera.h"

namespace kdt::traffic {
namespace {

/// As in the overlay, so that what is red agrees with the list of events.
constexpr double look_ahead_s = 30;
constexpr std::int64_t trail_us = 1'500'000;
constexpr std::int64_t trail_step_us = 100'000;
/// A file keeps a picture's time to the millisecond, and a cut rounds it once more.
constexpr std::int64_t slack_us = 1500;
/// Up to two chunks, reading on is quicker than opening the tracks again.
constexpr std::int64_t longest_walk_us = 10'000'000;
constexpr double kmh_per_mps = 3.6;

}  // namespace

TrackMarks::TrackMarks(Scene scene, OpenTracks open)
    : scene_(std::move(scene)), open_(std::move(open)) {
  start_search({});
}

void TrackMarks::start_search(const ConflictOptions& options) {
  finder_ = make_conflict_finder(scene_, {options, look_ahead_s});
  searched_us_ = std::numeric_limits<std::int64_t>::min();
  searched_items_ = open_(searched_us_);
  hazards_.clear();
  is_searched_ = false;
}

std::vector<Conflict> TrackMarks::search(int frames) {
  std::vector<Conflict> events;
  const Emit<TrafficFrame> keep = [&](TrafficFrame item) {
    searched_us_ = item.frame.time_us;
    if (!item.hazards.empty()) hazards_[searched_us_] = std::move(item.hazards);
    events.insert(events.end(), item.conflicts.begin(), item.conflicts.end());
  };
  for (int frame = 0; frame < frames && !is_searched_; ++frame) {
    if (auto item = searched_items_->next()) {
      finder_->push(std::move(*item), keep);
    } else {
      finder_->flush(keep);
      is_searched_ = true;
    }
  }
  return events;
}

void TrackMarks::move_to(std::int64_t time_us) {
  if (!shown_items_ || time_us < shown_us_ || time_us > shown_us_ + longest_walk_us) {
    shown_items_ = open_(time_us - trail_us);
    graph_ = make_proximity_graph(scene_);
    recent_.clear();
    coming_ = shown_items_->next();
  }
  shown_us_ = time_us;
  for (; coming_ && coming_->frame.time_us <= time_us + slack_us; coming_ = shown_items_->next()) {
    recent_.push_back(std::move(*coming_));
    while (recent_.size() > 1 && recent_.front().frame.time_us < time_us - trail_us)
      recent_.pop_front();
  }
}

Point TrackMarks::pixel_of(Point place, const TrafficFrame& item) const {
  return (scene_.calibration ? item.camera->pixel_of(place) : place) + item.shake;
}

UserMark TrackMarks::mark_of(const TrackedUser& user, const TrafficFrame& item) const {
  UserMark mark{user.id, user.kind, user.seen, pixel_of(user.footprint.centre, item),
                shaken(user.box, item.shake, picture_box(scene_))};
  if (scene_.calibration) {
    for (const Point corner : corners_of(user.footprint))
      mark.footprint.push_back(pixel_of(corner, item));
    mark.speed_kmh = norm(user.footprint.velocity) * kmh_per_mps;
  }
  std::int64_t due_us = item.frame.time_us - trail_step_us;
  for (const TrafficFrame& earlier : std::views::reverse(recent_)) {
    if (earlier.frame.time_us > due_us) continue;
    const auto found = std::ranges::lower_bound(earlier.users, user.id, {}, &TrackedUser::id);
    if (found == earlier.users.end() || found->id != user.id) break;
    mark.trail.push_back(pixel_of(found->footprint.centre, item));
    due_us = earlier.frame.time_us - trail_step_us;
  }
  return mark;
}

FrameMarks TrackMarks::at(std::int64_t time_us) {
  move_to(time_us);
  FrameMarks marks;
  if (is_searched_ || time_us - slack_us <= searched_us_) marks.hazards.emplace();
  // Another frame's tracks would be drawn beside their road users.
  if (recent_.empty() || recent_.back().frame.time_us < time_us - slack_us) return marks;
  graph_->push(recent_.back(), [&](TrafficFrame item) {
    for (const TrackedUser& user : item.users) marks.users.push_back(mark_of(user, item));
    marks.edges = std::move(item.edges);
  });
  const auto hazards = hazards_.find(recent_.back().frame.time_us);
  if (hazards != hazards_.end()) marks.hazards = hazards->second;
  return marks;
}

}  // namespace kdt::traffic
