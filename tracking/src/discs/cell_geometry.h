#pragma once

#include "kinetic/certificates.h"

// The geometry of one cell, as seen from its disc, the pivot.
//
// Along the unit vector u from the pivot's centre, the boundary with another disc lies at the
// distance 1 / (2 f(u)), where f(u) = (u . d + e) / (d . d - e^2), d is the offset between the
// centres and e the difference of the radii. The cell's neighbour in each direction is the disc
// with the greatest f. A container is a disc of negative radius, and infinity has f = 0, so the
// edge of the diagram needs no special cases.

namespace kdt {

inline double norm(Point vector) { return std::sqrt(dot(vector, vector)); }

/// A disc that moves and grows at steady rates.
struct Site {
  Site after(double time) const {
    return {{motion.at(time), motion.velocity}, radius + growth * time, growth};
  }

  Motion motion;
  double radius = 0;
  double growth = 0;
};

/// In proportion to the mass of both. Two sites without any are points, which do not collide.
inline double areas_of(const Site& a, const Site& b) {
  return a.radius * a.radius + b.radius * b.radius;
}

/// The function f of one neighbour at one moment.
struct Nearness {
  double operator()(Point direction) const { return dot(lean, direction) + level; }
  /// Its rate of change as the direction turns left.
  double slope(Point direction) const { return cross(direction, lean); }

  Point lean;
  double level = 0;
};

/// The direction in which, turning left, the second neighbour takes over from the first.
Point corner_direction(const Nearness& first, const Nearness& second);

/// A neighbour over time. The default is infinity.
struct Neighbour {
  Neighbour() = default;
  Neighbour(const Site& pivot, const Site& site);
  Nearness at(double time) const;

  Polynomial<1> x;
  Polynomial<1> y;
  Polynomial<1> excess;
  Polynomial<2> power{1};
};

/// One edge of the pivot's cell, with those before and after it, turning left.
struct CellEdge {
  /// How far the neighbour before has pushed into the corner at the edge's end, in units of what
  /// rounding could explain. In a valid diagram this is at most 1.
  double intrusion(double time) const;
  /// Whether it has, and has done so by consuming this edge and not another of that corner's.
  bool has_vanished(double time) const;
  /// The time until it has, or `never`.
  double vanishing_time(double horizon, EventCounts& counts) const;
  /// A bound on the rounding error of a neighbour's offset.
  double position_error(const Neighbour& neighbour) const;

  Neighbour before;
  Neighbour own;
  Neighbour after;
  /// The size of the numbers that the pivot's place and rim were computed from.
  double pivot_magnitude = 0;
};

}  // namespace kdt
