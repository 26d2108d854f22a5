#pragma once

#include <optional>

#include "swarm/course.h"

namespace kdt::swarm {

/// What it takes for one disc, the leader, to go before another. It holds at any speeds, and covers
/// crossing, merging and following alike.
///
/// Plot how far one has gone against how far the other has. They overlap inside an ellipse, and a
/// plan is a rising curve that passes it on one side or the other. Tangents stand in for that side.
struct Passing {
  /// The furthest that the follower may be, as a function of how far the leader is.
  Polyline follower_limit;
  /// Its inverse: how far the leader must be, as a function of how far the follower is.
  Polyline leader_need;
};

/// Nothing if their starts or their targets rule out this order.
std::optional<Passing> passing_of(const Course& leader, const Course& follower);

}  // namespace kdt::swarm
