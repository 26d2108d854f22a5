#include "conflicts/encroachment.h"

#include <ranges>

namespace kdt {
namespace {

/// Paths within 15 degrees of parallel, either way, neither cross nor merge.
constexpr double least_sine = 0.2588;
/// In m/s. A user who stands neither leaves a spot nor arrives at one.
constexpr double least_speed = 0.3;
constexpr double waypoint_spacing_m = 1;
constexpr std::size_t waypoints_kept = 200;
/// How far behind a user's tail its path must have been apart from the other's.
constexpr double approach_m = 6;
constexpr double longest_stride_s = 2.5;
/// Each stride is compared with all recent ones, so a user starts at most one in each slot of this
/// length. A road user's motion is straight over so short a time.
constexpr double stride_slot_s = 0.03;

double distance_to_segment(Point point, Point from, Point to) {
  const double share = dot(point - from, to - from) / dot(to - from, to - from);
  return length_of(point - mix(from, to, std::clamp(share, 0.0, 1.0)));
}

RoadUser placed(RoadUser user, const Footprint& footprint) {
  user.position = footprint.centre;
  user.velocity = footprint.velocity;
  user.heading_deg = heading_of(footprint.forward);
  return user;
}

}  // namespace

void EncroachmentFinder::extend(Trail& trail, const RoadUser& user, double time_s) const {
  const Footprint now = footprint_of(user);
  const double duration_s = time_s - trail.seen_s;
  if (!trail.approach.waypoints().empty() && duration_s <= longest_stride_s) {
    const Footprint before = footprint_of(trail.user);
    Footprint moving = now;
    moving.centre = before.centre;
    moving.velocity = (now.centre - before.centre) * (1 / duration_s);
    const double speed = length_of(moving.velocity);
    if (speed >= least_speed * metre_ && length_of(now.velocity) >= least_speed * metre_) {
      moving.forward = user.heading_deg && trail.user.heading_deg
                           ? turn_towards(before.forward, now.forward, 0.5)
                           : moving.velocity * (1 / speed);
      trail.strides.push_back(
          {trail.seen_s, duration_s, moving, moving.radius() + speed * duration_s});
    }
  }
  trail.user = user;
  trail.seen_s = time_s;
  trail.approach.extend(time_s, now, waypoint_spacing_m * metre_);
  trail.approach.keep_last(waypoints_kept);
}

void EncroachmentFinder::push(const TrafficInstant& instant, const Emit& emit) {
  const auto slot_of = [](double time_s) { return std::floor(time_s / stride_slot_s); };
  bool has_news = instant.users.empty();
  for (const RoadUser& user : instant.users) {
    const auto [trail, is_new] = trails_.try_emplace(user.id);
    if (!is_new && slot_of(trail->second.seen_s) == slot_of(instant.time_s)) continue;
    extend(trail->second, user, instant.time_s);
    has_news = true;
  }
  if (!has_news) return;

  std::vector<const Trail*> trails;
  std::vector<Bounds> boxes;
  for (auto& [id, trail] : trails_) {
    while (!trail.strides.empty() &&
           trail.strides.front().start_s + longest_s_ + 2 * trail.strides.front().duration_s <
               instant.time_s)
      trail.strides.pop_front();
    if (trail.strides.empty()) continue;
    trails.push_back(&trail);
    Bounds& box = boxes.emplace_back();
    const double radius = trail.strides.back().footprint.radius();
    for (const Stride& stride : trail.strides) box.cover(stride.footprint.centre, radius);
    box.cover(trail.user.position, radius);
  }
  const auto has_just_moved = [&](const Trail& trail) {
    const Stride& last = trail.strides.back();
    return last.start_s + 1.5 * last.duration_s > instant.time_s && trail.seen_s == instant.time_s;
  };
  for (const auto& [a, b] : meeting_pairs(boxes)) {
    if (has_just_moved(*trails[b])) compare(*trails[a], *trails[b], emit);
    if (has_just_moved(*trails[a])) compare(*trails[b], *trails[a], emit);
  }
  std::erase_if(trails_, [&](const auto& entry) {
    return entry.second.seen_s < instant.time_s - longest_s_ - longest_stride_s;
  });
}

void EncroachmentFinder::compare(const Trail& first, const Trail& second, const Emit& emit) const {
  const Stride& arrival = second.strides.back();
  // The latest stride that shares a spot with the arrival gives the shortest time.
  for (const Stride& departure : first.strides | std::views::reverse) {
    if (std::abs(cross(departure.footprint.forward, arrival.footprint.forward)) < least_sine)
      continue;
    const Point offset = arrival.footprint.centre - departure.footprint.centre;
    const double reach = arrival.reach + departure.reach;
    if (dot(offset, offset) > reach * reach) continue;
    const auto shared = closest_succession(departure.footprint, departure.duration_s,
                                           arrival.footprint, arrival.duration_s);
    if (!shared) continue;
    const double arrived_s = arrival.start_s + shared->second_s;
    const double left_s = std::min(departure.start_s + shared->first_s, arrived_s);
    if (arrived_s - left_s > longest_s_ || came_along(first, departure, second) ||
        came_along(second, arrival, first))
      return;
    const Footprint leaving = departure.footprint.after(shared->first_s);
    const Footprint arriving = arrival.footprint.after(shared->second_s);
    emit({placed(first.user, leaving), placed(second.user, arriving), left_s, arrived_s,
          touching_point(leaving, arriving)});
    return;
  }
}

/// Whether a user, shortly before a stride, was on the other's path. Then one follows the other,
/// round a bend or until their ways part, and the time between them is only a headway.
bool EncroachmentFinder::came_along(const Trail& trail, const Stride& stride,
                                    const Trail& other) const {
  const auto& own = trail.approach.waypoints();
  const double distance = stride.footprint.half_length + approach_m * metre_;
  const auto earlier = std::find_if(own.rbegin(), own.rend() - 1, [&](const Path::Waypoint& point) {
    return point.time_s <= stride.start_s &&
           length_of(point.position - stride.footprint.centre) >= distance;
  });
  const double lane = (trail.user.width + other.user.width) / 2;
  const auto& path = other.approach.waypoints();
  for (std::size_t i = 1; i < path.size(); ++i) {
    if (dot(earlier->forward, path[i].forward) > 0.7 &&
        distance_to_segment(earlier->position, path[i - 1].position, path[i].position) < lane)
      return true;
  }
  return false;
}

}  // namespace kdt
