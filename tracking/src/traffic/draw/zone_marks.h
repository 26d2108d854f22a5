#pragma once

#include "traffic/draw/labels.h"

namespace kdt::traffic {

/// Their outlines and arrows, moved by the camera's shake.
void draw_zones(Canvas& canvas, std::span<const Zone> zones, Point shake, double unit);

/// Draws the same on frame after frame, and works it out anew only when the camera has moved.
class ZoneStencil {
 public:
  void draw(Canvas& canvas, std::span<const Zone> zones, Point shake, double unit);

 private:
  std::optional<Point> shake_;
  Stencil stencil_;
};

void name_zones(Labels& labels, std::span<const Zone> zones, Point shake);

/// Frames each road user whose incident goes on, and says what it is.
void draw_incidents(Canvas& canvas, Labels& labels, const TrafficFrame& item, double unit);

}  // namespace kdt::traffic
