#pragma once

#include <optional>

#include "kdt/point.h"
#include "swarm/polyline.h"

namespace kdt::swarm {

/// How far a disc has gone along its course, as a function of time.
using Progress = Polyline;

/// The straight way that a disc keeps to.
struct Course {
  Point at(double distance) const { return start + direction * distance; }
  Progress unplanned(double until_s) const { return {{0, 0}, {until_s, length}}; }
  /// The furthest that the progress is from the unplanned one.
  double strayed(const Progress& progress) const;

  Point start;
  /// A unit vector, also for a disc that stands.
  Point direction;
  double length = 0;
  double speed = 0;
  /// With half of the gap, so that discs may touch.
  double radius = 0;
};

/// How far two discs may overlap by rounding.
double tolerance_of(const Course& a, const Course& b);

/// Whether the discs could touch at some speeds.
bool can_meet(const Course& a, const Course& b);

/// The first stretch of time in which two discs overlap while neither changes its speed.
struct Overlap {
  double start_s;
  double end_s;
  double depth;
};

std::optional<Overlap> first_overlap(const Course& a, const Progress& of_a, const Course& b,
                                     const Progress& of_b);

}  // namespace kdt::swarm
