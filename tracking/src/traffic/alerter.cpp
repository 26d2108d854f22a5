#include <map>

#include "conflicts/encounters.h"
#include "kdt/traffic_tables.h"
#include "traffic/road_user.h"

namespace kdt {
namespace {

using traffic::road_user;

/// A pair that turns red again within this time is in the same encounter.
constexpr double encounter_s = 5;
/// An encounter is listed as an event within this time.
constexpr double memory_s = 60;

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

class Alerter final : public Stage<TrafficFrame, Conflict> {
 public:
  void push(TrafficFrame item, const Emit<Conflict>& emit) override {
    const double time_s = item.frame.time_s();
    std::erase_if(announced_, [&](const auto& entry) { return time_s - entry.second > memory_s; });
    for (const Hazard& hazard : item.hazards) {
      if (!hazard.in_conflict) continue;
      double& red_s = announced_.try_emplace(hazard.pair, -HUGE_VAL).first->second;
      if (time_s - std::exchange(red_s, time_s) > encounter_s) emit(conflict_now(item, hazard));
    }
    // Some are known only afterwards: a PET, an impact, or what was too doubtful at the time.
    for (const Conflict& conflict : item.conflicts) {
      const auto red = announced_.find(traffic::pair_of(conflict.first, conflict.second));
      if (red == announced_.end() || red->second < conflict.start_s - encounter_s) emit(conflict);
    }
  }

 private:
  /// When each pair was last red.
  std::map<UserPair, double> announced_;
};

}  // namespace

std::unique_ptr<Stage<TrafficFrame, Conflict>> make_alerter() {
  return std::make_unique<Alerter>();
}

}  // namespace kdt
