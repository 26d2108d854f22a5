#include "traffic/road_user.h"

#include <algorithm>
#include <stdexcept>

namespace kdt {

const TrackedUser& TrafficFrame::user(int id) const {
  const auto found = std::ranges::lower_bound(users, id, {}, &TrackedUser::id);
  if (found == users.end() || found->id != id)
    throw std::out_of_range("no road user " + std::to_string(id));
  return *found;
}

TrafficInstant instant_of(const TrafficFrame& item) {
  return traffic::instant_of(item, &TrackedUser::footprint);
}

namespace traffic {

/// A heading with a larger standard deviation is left out.
constexpr double vaguest_heading_deg = 45;

RoadUser road_user(const TrackedUser& user, const Pose& pose) {
  RoadUser converted = with_pose({.id = std::to_string(user.id),
                                  .class_name = user.kind,
                                  .confidence = user.confidence,
                                  .height_m = user.height_m},
                                 pose);
  if (user.error.heading_deg > vaguest_heading_deg) converted.heading_deg.reset();
  return converted;
}

TrafficInstant instant_of(const TrafficFrame& item, Pose TrackedUser::* pose) {
  TrafficInstant instant{item.frame.time_s()};
  for (const TrackedUser& user : item.users) instant.users.push_back(road_user(user, user.*pose));
  return instant;
}

Pose pose_of(const RoadUser& user) {
  return {user.position, user.velocity.value_or(Point{}), user.heading_deg.value_or(0), user.length,
          user.width};
}

RoadUser with_pose(RoadUser user, const Pose& pose) {
  user.position = pose.centre;
  user.velocity = pose.velocity;
  user.heading_deg = pose.heading_deg;
  user.length = pose.length;
  user.width = pose.width;
  return user;
}

UserPair pair_of(const RoadUser& a, const RoadUser& b) {
  const auto [first, second] = std::minmax({std::stoi(a.id), std::stoi(b.id)});
  return {first, second};
}

}  // namespace traffic
}  // namespace kdt
