#pragma once

#include <map>
#include <set>

#include "corridor/timetable.h"

namespace kdt::corridor {

/// The walkers that are on their way, by the squares of ground that their routes pass, so that a
/// leg of the traffic is shown only to those nearby.
class Crowd {
 public:
  explicit Crowd(double radius_m) : radius_m_(radius_m) {}

  /// It must stay where it is until it is removed.
  void add(Timetable& walker);
  void remove(Timetable& walker);
  void avoid(const view::Leg& leg);

 private:
  /// The squares, by their column and row, that hold places all along its route.
  static std::set<Point> squares_of(const Timetable& walker);

  double radius_m_;
  std::map<Point, std::vector<Timetable*>> squares_;
  std::vector<Timetable*> nearby_;
};

}  // namespace kdt::corridor
