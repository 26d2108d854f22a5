#include "conflicts/footprint.h"

#include <array>
#include <numeric>

#include "conflicts/classes.h"

namespace kdt {
namespace {

/// Two rectangles overlap exactly if their shadows do along each of these.
std::array<Point, 4> separating_axes(const Footprint& a, const Footprint& b) {
  return {a.forward, left_of(a.forward), b.forward, left_of(b.forward)};
}

/// Cuts a convex polygon down to where dot(normal, point) <= limit.
void clip(std::vector<Point>& polygon, Point normal, double limit) {
  std::vector<Point> kept;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Point from = polygon[i];
    const Point to = polygon[(i + 1) % polygon.size()];
    const double from_excess = dot(normal, from) - limit;
    const double to_excess = dot(normal, to) - limit;
    if (from_excess <= 0) kept.push_back(from);
    if (from_excess * to_excess < 0)
      kept.push_back(mix(from, to, from_excess / (from_excess - to_excess)));
  }
  polygon.swap(kept);
}

}  // namespace

Point Footprint::nearest_to(Point point) const {
  const Point offset = point - centre;
  return centre + forward * std::clamp(dot(forward, offset), -half_length, half_length) +
         left_of(forward) * std::clamp(cross(forward, offset), -half_width, half_width);
}

Footprint footprint_of(const RoadUser& user) {
  return {user.position, user.velocity.value_or(Point{}),
          direction_of(user.heading_deg.value_or(0)),
          (user.heading_deg ? user.length : user.width) / 2, user.width / 2};
}

std::optional<double> first_touch(const Footprint& a, const Footprint& b, double horizon_s) {
  double enter = 0;
  double leave = horizon_s;
  for (const Point axis : separating_axes(a, b)) {
    const double gap = dot(b.centre - a.centre, axis);
    const double speed = dot(b.velocity - a.velocity, axis);
    const double reach = a.reach(axis) + b.reach(axis);
    if (std::abs(speed) < 1e-12) {
      if (std::abs(gap) > reach) return std::nullopt;
      continue;
    }
    const double one_end = (-reach - gap) / speed;
    const double other_end = (reach - gap) / speed;
    enter = std::max(enter, std::min(one_end, other_end));
    leave = std::min(leave, std::max(one_end, other_end));
    if (enter > leave) return std::nullopt;
  }
  return enter;
}

double gap_between(const Footprint& a, const Footprint& b) {
  if (first_touch(a, b, 0)) return 0;
  double gap = HUGE_VAL;
  for (const auto& [own, other] : {std::pair(a, b), std::pair(b, a)}) {
    for (const double along : {-own.half_length, own.half_length}) {
      for (const double across : {-own.half_width, own.half_width}) {
        const Point corner = own.centre + own.forward * along + left_of(own.forward) * across;
        gap = std::min(gap, length_of(corner - other.nearest_to(corner)));
      }
    }
  }
  return gap;
}

/// Projecting onto each in turn converges on a point of both.
Point touching_point(const Footprint& a, const Footprint& b) {
  Point point = mix(a.centre, b.centre, 0.5);
  for (int round = 0; round < 16; ++round) point = b.nearest_to(a.nearest_to(point));
  return point;
}

/// Each axis confines the two times to a strip, so this is a linear programme in the plane.
std::optional<SharedSpot> closest_succession(const Footprint& first, double first_duration_s,
                                             const Footprint& second, double second_duration_s) {
  // Nearly all pairs are apart along some axis however they move, which needs no polygon.
  for (const Point axis : separating_axes(first, second)) {
    const double travel = std::abs(dot(first.velocity, axis)) * first_duration_s +
                          std::abs(dot(second.velocity, axis)) * second_duration_s;
    if (std::abs(dot(second.centre - first.centre, axis)) >
        first.reach(axis) + second.reach(axis) + travel) {
      return std::nullopt;
    }
  }
  std::vector<Point> times{
      {0, 0}, {first_duration_s, 0}, {first_duration_s, second_duration_s}, {0, second_duration_s}};
  for (const Point axis : separating_axes(first, second)) {
    const double gap = dot(second.centre - first.centre, axis);
    const double reach = first.reach(axis) + second.reach(axis);
    const Point growth{-dot(first.velocity, axis), dot(second.velocity, axis)};
    clip(times, growth, reach - gap);
    clip(times, growth * -1, reach + gap);
    if (times.empty()) return std::nullopt;
  }
  const Point best = std::ranges::min(times, {}, [](Point time) { return time.y - time.x; });
  return SharedSpot{best.x, best.y};
}

std::vector<std::pair<std::size_t, std::size_t>> meeting_pairs(const std::vector<Bounds>& boxes) {
  std::vector<std::size_t> order(boxes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t index) { return boxes[index].low.x; });
  std::vector<std::pair<std::size_t, std::size_t>> pairs;
  for (auto a = order.begin(); a != order.end(); ++a) {
    for (auto b = a + 1; b != order.end() && boxes[*b].low.x <= boxes[*a].high.x; ++b)
      if (boxes[*a].meets(boxes[*b])) pairs.emplace_back(std::minmax(*a, *b));
  }
  std::ranges::sort(pairs);
  return pairs;
}

std::optional<double> time_to_collision(const RoadUser& a, const RoadUser& b) {
  const auto completed = [](RoadUser user) {
    give_typical_size(user, 1);
    if (!user.heading_deg && user.velocity.value_or(Point{}) != Point{})
      user.heading_deg = heading_of(user.velocity.value_or(Point{}));
    return footprint_of(user);
  };
  return first_touch(completed(a), completed(b), HUGE_VAL);
}

}  // namespace kdt
