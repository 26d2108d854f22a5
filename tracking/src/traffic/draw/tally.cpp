#include "traffic/draw/tally.h"

#include "conflicts/classes.h"

namespace kdt::traffic {
namespace {

/// No track comes back after this long.
constexpr double longest_absence_s = 600;

}  // namespace

std::size_t class_group_of(const TrackedUser& user) {
  if (user.kind.empty()) return 4;
  const std::string_view name = class_named(user.kind).name;
  if (name == "pedestrian") return 3;
  if (name == "bicycle" || name == "motorcycle") return 2;
  return name == "car" || name == "van" ? 0 : 1;
}

void Tally::add(const TrafficFrame& item) {
  const double time_s = item.frame.time_s();
  for (const TrackedUser& user : item.users) {
    const auto [entry, is_new] = counted_.try_emplace(user.id);
    if (!is_new) --users_[entry->second.group];
    entry->second = {class_group_of(user), time_s};
    ++users_[entry->second.group];
  }
  std::erase_if(counted_, [&](const auto& entry) {
    return entry.second.last_seen_s < time_s - longest_absence_s;
  });
  alerter_->push(item, [this](const Conflict&) { ++conflicts_; });
}

}  // namespace kdt::traffic
