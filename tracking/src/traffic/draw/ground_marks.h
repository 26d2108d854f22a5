#pragma once

#include "traffic/draw/style.h"
#include "traffic/groups.h"

namespace kdt::traffic {

/// Words that belong just above a pixel.
struct Caption {
  Point pixel;
  std::string text;
};

/// Draws each road user as a disc of its footprint's area, and the Voronoi diagram of those discs.
/// Returns the widths of the narrow gaps, in metres.
std::vector<Caption> draw_free_space(Canvas& canvas, const TrafficFrame& item, double unit);

/// Returns the groups' names.
std::vector<Caption> draw_groups(Canvas& canvas, const TrafficFrame& item,
                                 const std::vector<Group>& groups, double unit);

}  // namespace kdt::traffic
