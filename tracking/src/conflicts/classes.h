#pragma once

#include <string_view>

#include "kdt/conflicts.h"

namespace kdt {

struct RoadUserClass {
  std::string_view name;
  double length_m;
  double width_m;
  double height_m;
};

/// Understands the names that data sets, simulators and detectors use, in any letter case.
const RoadUserClass* find_class(std::string_view name);
/// As find_class(), but anything else counts as a car.
const RoadUserClass& class_named(std::string_view name);

inline bool is_pedestrian(const RoadUser& user) {
  return class_named(user.class_name).name == "pedestrian";
}

/// Fills in a length, width or height of 0.
void give_typical_size(RoadUser& user, double units_per_metre);

}  // namespace kdt
