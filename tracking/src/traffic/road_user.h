#pragma once

#include "kdt/traffic.h"

namespace kdt::traffic {

inline RoadUser road_user(const TrackedUser& user, const Pose& pose) {
  return {std::to_string(user.id),
          pose.centre,
          pose.velocity,
          pose.heading_deg,
          pose.length,
          pose.width,
          user.kind};
}

}  // namespace kdt::traffic
