#pragma once

#include "conflicts/evidence.h"

namespace kdt {

/// Finds collisions among tracks that have errors. No time to collision need show them: the
/// footprints may be measured as just clear of each other, and a blow throws both paths apart.
class ImpactFinder {
 public:
  /// Takes an instant in metres that the evidence has recorded, and returns the impacts that are
  /// now over.
  std::vector<Conflict> push(const TrafficInstant& instant, const Evidence& evidence);
  std::vector<Conflict> flush(const Evidence& evidence);

 private:
  void add_contacts(const TrafficInstant& instant);
  std::vector<Conflict> judge_until(double time_s, const Evidence& evidence);

  double sampled_s_ = -HUGE_VAL;
  /// Moments at which two users close in and may touch, waiting for what follows them.
  std::deque<Conflict> contacts_;
  /// For each pair, the judged moments that are at all like a blow.
  std::map<std::pair<std::string, std::string>, std::vector<Conflict>> blows_;
};

}  // namespace kdt
