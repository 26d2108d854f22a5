#pragma once

#include "junction/model.h"

namespace kdt::junction {

// Two roads cross at the origin, along the axes. Traffic keeps to the right.
inline constexpr float road_half_width_m = 4.4f;
inline constexpr float lane_offset_m = 2.1f;
inline constexpr float stop_line_m = 12.6f;
inline constexpr float corner_radius_m = 4.5f;
inline constexpr float pavement_width_m = 3.4f;
/// From the centre to the two sides of each arm's crossing.
inline constexpr float crossing_near_m = 8.6f;
inline constexpr float crossing_far_m = 11.4f;

struct Building {
  Vec low;
  Vec high;
  Vec wall;
  Vec awning;
};

inline constexpr auto buildings = std::to_array<Building>({
    {{14, 13.5f, 0}, {26, 25.5f, 13}, {0.42f, 0.17f, 0.10f}, {0.03f, 0.16f, 0.12f}},
    {{26, 12, 0}, {41, 25, 10}, {0.66f, 0.56f, 0.38f}, {0.45f, 0.05f, 0.04f}},
    {{41, 12.5f, 0}, {71, 25, 13}, {0.36f, 0.42f, 0.46f}, {0.04f, 0.1f, 0.3f}},
    {{10, 25.5f, 0}, {24, 40.5f, 10}, {0.62f, 0.58f, 0.52f}, {0.04f, 0.1f, 0.3f}},
    {{10.5f, 40.5f, 0}, {24, 85.5f, 13}, {0.5f, 0.3f, 0.17f}, {0.45f, 0.05f, 0.04f}},
});

/// The radius of each is given as z.
inline constexpr auto bushes = std::to_array<Vec>({{-10, 10.4f, 0.8f},
                                                   {-13, 9.4f, 0.7f},
                                                   {-15.5f, 9.5f, 0.9f},
                                                   {-9.4f, 18, 0.8f},
                                                   {10, -10.2f, 0.9f},
                                                   {12, -9.4f, 0.7f},
                                                   {9.3f, -12.2f, 0.7f},
                                                   {15, -9.5f, 0.8f}});

/// Asphalt, markings, pavement or grass.
Material ground_at(float x, float y);

/// Buildings, trees and street furniture.
Model scenery();

/// The lamps of the signals. The main road runs from west to east.
Model signal_lamps(bool main_road_green);

}  // namespace kdt::junction
