#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "kdt/conflicts.h"

namespace kdt {

/// Tells apart the road users behind an id that jumps, as when a tracker hands it on to another or
/// a simulator teleports a vehicle.
class IdJumps {
 public:
  struct Jump {
    std::string id;
    std::string new_id;
    double distance = 0;
    double duration_s = 0;
  };

  /// `ids` are all those of the tracks, and `usual_speed` is in their units.
  IdJumps(const std::vector<std::string>& ids, double units_per_metre, double usual_speed);

  /// Gives the user the id of the track that it continues, or a new one; then it returns the jump.
  /// Times must not go back.
  std::optional<Jump> follow(double time_s, RoadUser& user);

 private:
  /// The latest sample of one road user.
  struct Branch {
    std::string id;
    double time_s = 0;
    Point position;
    double speed = 0;
    /// Of the jump that began it, until its next sample.
    std::optional<Point> jump_velocity;
  };
  struct Family {
    /// The most recently seen is last.
    std::vector<Branch> branches;
    int last_number = 1;
  };

  bool can_reach(const Branch& branch, double time_s, const RoadUser& user) const;

  std::map<std::string, Family> families_;
  double metre_;
  double usual_speed_;
};

}  // namespace kdt
