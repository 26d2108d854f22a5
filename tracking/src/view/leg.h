#pragma once

#include <cmath>
#include <span>

#include "conflicts/footprint.h"
#include "kdt/conflicts.h"

namespace kdt::view {

/// A road user's point is at this share of its height: about where a driver's eyes are.
inline constexpr double point_share = 0.75;
/// What is nearer than this touches. It is ten times the rounding of a national grid's coordinates.
inline constexpr double touch_m = 1e-8;
/// What lasts for less is the rounding of a single moment, even in seconds since 1970.
inline constexpr double moment_s = 1e-6;

/// No less than its length, and cheaper.
inline double size_of(Point step) { return std::abs(step.x) + std::abs(step.y); }

struct Span {
  bool empty() const { return to <= from; }
  double length() const { return to - from; }
  Span within(Span other) const { return {std::max(from, other.from), std::min(to, other.to)}; }

  double from;
  double to;
};

/// An upright box that moves straight, without turning, from one sample to the next.
struct Leg {
  Span span() const { return {time_s, end_s}; }
  Point at(double when_s) const { return start + velocity * (when_s - time_s); }
  double point_height() const { return point_share * height; }

  double time_s = 0;
  double end_s = 0;
  Point start;
  Point velocity;
  Point forward{1, 0};
  double half_length = 0;
  double half_width = 0;
  double height = 0;
  int user = 0;
};

/// One road user's, each beginning where the one before ends.
using Legs = std::span<const Leg>;

/// Without those that have ended by a time.
inline Legs legs_after(Legs legs, double time_s) {
  while (!legs.empty() && legs.front().end_s <= time_s) legs = legs.subspan(1);
  return legs;
}

/// Half the size of the bounds of a leg's box.
inline Point extent_of(const Leg& leg) {
  const Point size{std::abs(leg.forward.x), std::abs(leg.forward.y)};
  return size * leg.half_length + Point{size.y, size.x} * leg.half_width;
}

/// A leg of no length yet, for a user that has its size.
inline Leg leg_from(double time_s, const RoadUser& user) {
  const Footprint box = footprint_of(user);
  return {time_s,      time_s,          box.centre,     {},
          box.forward, box.half_length, box.half_width, user.height_m};
}

inline Leg leading_to(Leg leg, const Leg& next) {
  leg.end_s = next.time_s;
  leg.velocity = (next.start - leg.start) * (1 / (next.time_s - leg.time_s));
  return leg;
}

}  // namespace kdt::view
