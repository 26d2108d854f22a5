#include <algorithm>
#include <stdexcept>

#include "traffic/road_user.h"

namespace kdt {

const TrackedUser& TrafficFrame::user(int id) const {
  const auto found = std::ranges::lower_bound(users, id, {}, &TrackedUser::id);
  if (found == users.end() || found->id != id)
    throw std::out_of_range("no road user " + std::to_string(id));
  return *found;
}

TrafficInstant instant_of(const TrafficFrame& item) {
  TrafficInstant instant{item.frame.time_s()};
  for (const TrackedUser& user : item.users) {
    instant.users.push_back(traffic::road_user(user, user.footprint));
  }
  return instant;
}

}  // namespace kdt
