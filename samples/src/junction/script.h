#pragma once

#include <cstdint>
#include <vector>

#include "junction/bodies.h"

namespace kdt::junction {

/// A road user at one moment.
struct Actor {
  int id = 0;
  Look look;
  Vec position;
  float heading_rad = 0;
  float speed_mps = 0;
  bool in_near_miss = false;
};

/// Everyone who is near the junction, by id.
std::vector<Actor> actors_at(double time_s, std::uint32_t seed);

bool main_road_is_green(double time_s);

}  // namespace kdt::junction
