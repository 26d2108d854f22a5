#pragma once

#include <deque>
#include <map>
#include <string>

#include "conflicts/pair_motion.h"

namespace kdt {

/// Remembers how road users moved, to say how far an event between them can be believed.
class Evidence {
 public:
  explicit Evidence(const ConflictOptions& options) : options_(options) {}

  /// The users have velocities and sizes.
  void record(const TrafficInstant& instant);
  /// Forgets what no event from this time on needs.
  void keep_for(double time_s);

  /// How likely it is that the two are real and distinct, and behave as those in a conflict do.
  double plausibility(const Conflict& event) const;
  /// How likely it is that the two are real and distinct, and collide at the event's time.
  double impact_confidence(const Conflict& event) const;
  /// Sets the confidence, which adds the chance that a threshold was truly broken, and the impact.
  void judge(Conflict& event) const;

 private:
  std::optional<PairMotion> motion_around(const Conflict& event) const;
  double plausibility(const Conflict& event, const PairMotion& pair) const;
  bool is_double(const std::string& id, const std::vector<MotionSample>& own) const;
  double chance_under_threshold(const Conflict& event, const PairMotion& pair) const;

  ConflictOptions options_;
  std::map<std::string, std::deque<MotionSample>> tracks_;
  double recorded_s_ = -HUGE_VAL;
  double kept_for_s_ = -HUGE_VAL;
};

}  // namespace kdt
