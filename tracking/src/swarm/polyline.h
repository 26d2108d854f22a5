#pragma once

#include <cstddef>
#include <vector>

#include "kdt/point.h"

namespace kdt::swarm {

/// A function y(x) that is straight between two or more knots, whose x ascend. Functions that are
/// combined must begin and end at the same x.
using Polyline = std::vector<Point>;

inline double value_between(Point from, Point to, double x) {
  return x >= to.x ? to.y : from.y + (to.y - from.y) * ((x - from.x) / (to.x - from.x));
}

/// Beyond its ends, the function stays level.
double value_at(const Polyline& line, double x);

/// Calls visit(x, a(x), b(x)) at each knot of either, in order.
template <class Visit>
void for_each_knot(const Polyline& a, const Polyline& b, Visit visit) {
  visit(a[0].x, a[0].y, b[0].y);
  for (std::size_t i = 1, j = 1; i < a.size() && j < b.size();) {
    const double x = a[i].x < b[j].x ? a[i].x : b[j].x;
    visit(x, value_between(a[i - 1], a[i], x), value_between(b[j - 1], b[j], x));
    i += a[i].x == x;
    j += b[j].x == x;
  }
}

/// The most by which a is above b; negative if it is below everywhere.
double excess(const Polyline& a, const Polyline& b);
Polyline lower_of(const Polyline& a, const Polyline& b);
Polyline higher_of(const Polyline& a, const Polyline& b);
/// outer(inner(x)), where inner never falls.
Polyline composed(const Polyline& outer, const Polyline& inner);

/// The highest function that is nowhere above the line, and rises no faster than the slope.
Polyline lowered_to_slope(const Polyline& line, double slope);
/// The lowest that is nowhere below it, and rises no faster.
Polyline raised_to_slope(const Polyline& line, double slope);
/// Drops knots where that moves the function by no more than the tolerance.
Polyline simplified(const Polyline& line, double tolerance);

/// The shortest way between a floor and a ceiling, from one point to another at their ends. Of all
/// such ways it has the least top slope and the greatest least slope, and stays nearest to the
/// straight one.
Polyline taut_string(const Polyline& floor, const Polyline& ceiling, Point from, Point to);

}  // namespace kdt::swarm
