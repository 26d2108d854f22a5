#include "view/leg_queue.h"

#include <utility>

#include <fmt/core.h>

#include "conflicts/classes.h"

namespace kdt::view {
namespace {

/// In m/s. The direction of a slower velocity is noise.
constexpr double steady_speed = 0.5;
/// Without a velocity, the direction of travel is taken over this distance, for the same reason.
constexpr double steady_distance_m = 1.5;
/// A user that has not gone so far in this many samples is standing.
constexpr std::size_t most_waiting = 256;
/// A step that is this long, in itself and against the one before, is a hole in the track.
constexpr double gap_s = 5;
constexpr double gap_steps = 10;
/// Further than this, a straight line across the hole may leave the road.
constexpr double gap_m = 10;
/// As for track files. The square of any distance is then far from overflowing.
constexpr double largest_number = 1e11;

bool is_sound(double time_s, const RoadUser& user) {
  const Point velocity = user.velocity.value_or(Point{});
  return std::ranges::all_of(
      std::array{time_s, user.position.x, user.position.y, velocity.x, velocity.y,
                 user.heading_deg.value_or(0), user.length, user.width, user.height_m},
      [](double number) { return std::abs(number) <= largest_number; });
}

}  // namespace

LegQueue::LegQueue(Source<TrafficInstant>& tracks, const TrackInput& input) : input_(input) {
  std::optional<double> latest_s;
  while (std::optional<TrafficInstant> instant = tracks.next()) {
    if (is_stopped()) return;
    const double time_s = instant->time_s;
    if (latest_s && time_s <= *latest_s)
      throw Error(fmt::format("the time {} s does not follow {} s", time_s, *latest_s));
    latest_s = time_s;
    if (tracks_.empty()) summary_.first_s = summary_.last_s = time_s;
    if (!instant->users.empty()) summary_.last_s = time_s;
    for (RoadUser& user : instant->users) add(time_s, std::move(user));
  }
  for (int number = 0; number < std::ssize(tracks_); ++number) release(number);
  summary_.road_users = std::ssize(tracks_);
  sorter_.finish();
  pop();
  if (next_.empty() && !tracks_.empty() && input_.warn)
    input_.warn("no road user has more than one sample, so none is there for any time");
}

std::optional<int> LegQueue::user_named(const std::string& id) const {
  const auto found = numbers_.find(id);
  return found == numbers_.end() ? std::nullopt : std::optional(found->second);
}

bool LegQueue::is_stopped() {
  if (summary_.is_whole && input_.should_stop && input_.should_stop()) summary_.is_whole = false;
  return !summary_.is_whole;
}

void LegQueue::add(double time_s, RoadUser user) {
  if (!is_sound(time_s, user)) {
    throw Error(fmt::format("road user {} has a number that is not finite, or too large, at {} s",
                            user.id, time_s));
  }
  const auto [entry, is_new] = numbers_.try_emplace(user.id, static_cast<int>(tracks_.size()));
  if (is_new) tracks_.push_back({.id = user.id});
  const int number = entry->second;
  Track& track = tracks_[number];
  if (std::exchange(track.seen_s, time_s) == time_s)
    throw Error(fmt::format("road user {} occurs twice at {} s", user.id, time_s));
  give_typical_size(user, 1);
  if (!user.heading_deg && user.velocity && speed_of(user) >= steady_speed)
    user.heading_deg = heading_of(*user.velocity);

  if (!track.waiting.empty()) {
    const Point travel = user.position - track.waiting.front().user.position;
    const bool has_travelled = length_of(travel) >= steady_distance_m;
    if (has_travelled) track.heading_deg = heading_of(travel);
    if (!track.heading_deg) track.heading_deg = user.heading_deg;
    if (has_travelled || user.heading_deg || track.waiting.size() == most_waiting) release(number);
  }
  if (user.heading_deg) {
    track.heading_deg = user.heading_deg;
    extend(number, time_s, user);
  } else {
    track.waiting.push_back({time_s, std::move(user)});
  }
}

/// Gives the waiting samples the last heading that is known, if any is.
void LegQueue::release(int number) {
  Track& track = tracks_[number];
  for (auto& [time_s, user] : std::exchange(track.waiting, {})) {
    user.heading_deg = track.heading_deg;
    extend(number, time_s, user);
  }
}

void LegQueue::extend(int number, double time_s, RoadUser& user) {
  if (input_.positions_are_fronts && user.heading_deg)
    user.position = user.position - direction_of(*user.heading_deg) * (user.length / 2);
  if (input_.on_sample) input_.on_sample(time_s, user);
  Leg next = leg_from(time_s, user);
  next.user = number;
  Track& track = tracks_[number];
  if (track.open) {
    const Leg leg = leading_to(*track.open, next);
    warn_of_gap(track, leg);
    track.last_step_s = leg.span().length();
    sorter_.add(leg);
  }
  track.open = next;
}

void LegQueue::warn_of_gap(const Track& track, const Leg& leg) {
  const double step_s = leg.span().length();
  if (step_s < gap_s || step_s < gap_steps * track.last_step_s || !input_.warn) return;
  const double distance_m = length_of(leg.velocity) * step_s;
  if (distance_m < gap_m || std::exchange(warned_of_gap_, true)) return;
  input_.warn(fmt::format(
      "road user {} is missing from {} s to {} s, and is taken to go straight for those {:.0f} m, "
      "as is any other in a gap; if the id was used again, give the later one its own",
      track.id, leg.time_s, leg.end_s, distance_m));
}

}  // namespace kdt::view
