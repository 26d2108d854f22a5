#include "overlay/alerts.h"

#include <nlohmann/json.hpp>

#include "conflicts/encounters.h"
#include "traffic/boxes.h"
#include "traffic/road_user.h"

namespace kdt::overlay {
namespace {

using Json = nlohmann::ordered_json;
using traffic::road_user;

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
  // The angle is that on the ground; all else is in the scene's units.
  Conflict conflict =
      moment_of(road_user(first, first.ground), road_user(second, second.ground),
                item.frame.time_s(), (first.footprint.centre + second.footprint.centre) * 0.5);
  conflict.first = road_user(first, first.footprint);
  conflict.second = road_user(second, second.footprint);
  conflict.ttc_s = hazard.ttc_s;
  return conflict;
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
