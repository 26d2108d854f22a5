#include "overlay/alerts.h"

#include <nlohmann/json.hpp>

#include "conflicts/encounters.h"
#include "traffic/boxes.h"

namespace kdt::overlay {
namespace {

using Json = nlohmann::ordered_json;

/// A pair that turns red again within this time is in the same encounter.
constexpr double encounter_s = 5;

Json rounded(std::optional<double> value) {
  return value ? Json(std::round(*value * 1000) / 1000) : Json();
}

Conflict conflict_now(const TrafficFrame& item, const Hazard& hazard) {
  TrackedUser first = item.user(hazard.pair.first);
  TrackedUser second = item.user(hazard.pair.second);
  // The second is the one who comes up to the other.
  const Point towards_first = first.ground.centre - second.ground.centre;
  if (dot(first.ground.velocity + second.ground.velocity, towards_first) < 0)
    std::swap(first, second);
  const std::vector<RoadUser> users = instant_of({.users = {first, second}}).users;
  const double angle_deg = angle_between(direction_of(first.ground.heading_deg),
                                         direction_of(second.ground.heading_deg));
  return {.first = users[0],
          .second = users[1],
          .time_s = item.frame.time_s(),
          .position = (users[0].position + users[1].position) * 0.5,
          .type = conflict_type_at(angle_deg),
          .angle_deg = angle_deg,
          .ttc_s = hazard.ttc_s};
}

}  // namespace

void Alerts::print(const Conflict& conflict) const {
  const auto speed = [](const RoadUser& user) {
    return rounded(traffic::norm(user.velocity.value_or(Point{})));
  };
  const Json line{{"time", rounded(conflict.time_s)},
                  {"id1", conflict.first.id},
                  {"id2", conflict.second.id},
                  {"type", name_of(conflict.type)},
                  {"ttc", rounded(conflict.ttc_s)},
                  {"pet", rounded(conflict.pet_s)},
                  {"x", rounded(conflict.position.x)},
                  {"y", rounded(conflict.position.y)},
                  {"unit", calibrated_ ? "m" : "px"},
                  {"class1", conflict.first.class_name},
                  {"class2", conflict.second.class_name},
                  {"speed1", speed(conflict.first)},
                  {"speed2", speed(conflict.second)}};
  context_.print(line.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n');
}

void Alerts::push(TrafficFrame item) {
  const double time_s = item.frame.time_s();
  std::erase_if(announced_, [&](const auto& entry) { return time_s - entry.second > encounter_s; });
  for (const Hazard& hazard : item.hazards) {
    if (!hazard.in_conflict || !announced_.insert_or_assign(hazard.pair, time_s).second) continue;
    print(conflict_now(item, hazard));
  }
  for (const Conflict& conflict : item.conflicts) {
    if (conflict.ttc_s.value_or(ttc_s_) >= ttc_s_) print(conflict);
  }
}

}  // namespace kdt::overlay
