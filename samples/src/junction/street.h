#pragma once

#include "junction/model.h"

namespace kdt::junction {

// Two roads cross at the origin, along the axes. Traffic keeps to the right.
inline constexpr float road_half_width_m = 4.4f;
inline constexpr float lane_offset_m = 2.1f;
inline constexpr float stop_line_m = 12.6f;

/// Asphalt, markings, pavement or grass.
Material ground_at(float x, float y);

/// Buildings, trees and street furniture.
Model scenery();

/// The lamps of the signals. The main road runs from west to east.
Model signal_lamps(bool main_road_green);

}  // namespace kdt::junction
