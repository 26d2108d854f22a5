#pragma once

/// The one place where a TrackedUser becomes a RoadUser, and a RoadUser's id a number again.

#include "kdt/traffic.h"

namespace kdt::traffic {

RoadUser road_user(const TrackedUser& user, const Pose& pose);
/// Everybody in the item, each with this one of its poses.
TrafficInstant instant_of(const TrafficFrame& item, Pose TrackedUser::* pose);

/// These take users that road_user() made.
Pose pose_of(const RoadUser& user);
RoadUser with_pose(RoadUser user, const Pose& pose);
UserPair pair_of(const RoadUser& a, const RoadUser& b);

}  // namespace kdt::traffic
