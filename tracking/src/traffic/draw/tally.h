#pragma once

#include <map>

#include "kdt/traffic_tables.h"
#include "traffic/draw/style.h"

namespace kdt::traffic {

/// Classes that are drawn and counted together.
struct ClassGroup {
  const char* name;
  /// For a small picture.
  const char* brief_name;
  Ink ink;
};

/// The colours differ in lightness too, and none is red or amber.
inline constexpr std::array<ClassGroup, 5> class_groups{{
    {"Cars and vans", "Cars", blue},
    {"Lorries and buses", "Heavy", {176, 96, 255}},
    {"Bicycles and motorbikes", "Bikes", {255, 244, 96}},
    {"Pedestrians", "People", white},
    {"Road users of unknown kind", "Unknown", {64, 208, 184}},
}};

/// An index into `class_groups`.
std::size_t class_group_of(const TrackedUser& user);

/// The road users and conflicts so far.
class Tally {
 public:
  void add(const TrafficFrame& item);
  /// Each counts once, in the group that it was last seen in.
  const std::array<int, class_groups.size()>& users() const { return users_; }
  int conflicts() const { return conflicts_; }

 private:
  struct Counted {
    std::size_t group = 0;
    double last_seen_s = 0;
  };

  std::unique_ptr<Stage<TrafficFrame, Conflict>> alerter_ = make_alerter();
  std::map<int, Counted> counted_;
  std::array<int, class_groups.size()> users_{};
  int conflicts_ = 0;
};

}  // namespace kdt::traffic
