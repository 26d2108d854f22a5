#include <map>

#include "conflicts/encounters.h"
#include "kdt/traffic_tables.h"
#include "traffic/road_user.h"

namespace kdt {
namespace {

using traffic::road_user;

/// A pair that turns red again within this time is in the same encounter.
constexpr double encounter_s = 5;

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
  explicit Alerter(double ttc_s) : ttc_s_(ttc_s) {}

  void push(TrafficFrame item, const Emit<Conflict>& emit) override {
    const double time_s = item.frame.time_s();
    std::erase_if(announced_,
                  [&](const auto& entry) { return time_s - entry.second > encounter_s; });
    for (const Hazard& hazard : item.hazards) {
      if (hazard.in_conflict && announced_.insert_or_assign(hazard.pair, time_s).second)
        emit(conflict_now(item, hazard));
    }
    for (const Conflict& conflict : item.conflicts) {
      if (conflict.ttc_s.value_or(ttc_s_) >= ttc_s_) emit(conflict);
    }
  }

 private:
  double ttc_s_;
  /// When each pair was last red.
  std::map<UserPair, double> announced_;
};

}  // namespace

std::unique_ptr<Stage<TrafficFrame, Conflict>> make_alerter(const ConflictOptions& study) {
  return std::make_unique<Alerter>(study.ttc_s);
}

}  // namespace kdt
