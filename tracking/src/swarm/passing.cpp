#include "swarm/passing.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kdt::swarm {
namespace {

/// Tangents this far apart waste under 1% of the two radii.
constexpr double widest_step_rad = std::numbers::pi / 12;
/// A tangent along either course would make a limit jump, so they stay this far from that.
constexpr double least_slant_rad = 1e-5;

double angle_between(Point from, Point to) { return std::atan2(cross(from, to), dot(from, to)); }

/// Unit vectors n that point forwards for both discs. The discs are apart, with the leader in
/// front, while their offset along any n is at least their radii.
std::vector<Point> forward_normals(const Course& leader, const Course& follower) {
  const double turn = angle_between(leader.direction, follower.direction);
  const double half_arc = (std::numbers::pi - std::abs(turn)) / 2 - least_slant_rad;
  if (half_arc <= 0) return {};
  const auto rotated = [](Point v, double angle) {
    return v * std::cos(angle) + Point{-v.y, v.x} * std::sin(angle);
  };
  const Point middle = rotated(leader.direction, turn / 2);

  std::vector<Point> normals;
  const int steps = static_cast<int>(std::ceil(2 * half_arc / widest_step_rad));
  for (int step = 0; step <= steps; ++step)
    normals.push_back(rotated(middle, half_arc * (2.0 * step / steps - 1)));
  // These waste nothing at the start, at the target, and while both keep their own speeds.
  const Point closing = leader.direction * leader.speed - follower.direction * follower.speed;
  const Point across{-closing.y, closing.x};
  for (const Point exact :
       {leader.start - follower.start, leader.at(leader.length) - follower.at(follower.length),
        dot(across, middle) < 0 ? across * -1 : across})
    normals.push_back(
        rotated(middle, std::clamp(angle_between(middle, exact), -half_arc, half_arc)));
  return normals;
}

}  // namespace

std::optional<Passing> passing_of(const Course& leader, const Course& follower) {
  if (leader.length == 0 || follower.length == 0) return std::nullopt;
  const double tolerance = tolerance_of(leader, follower);
  const auto level = [](double length, double value) {
    return Polyline{{0, value}, {length, value}};
  };
  Polyline limit = level(leader.length, 0);
  Polyline need = level(follower.length, leader.length);
  bool can_start = false;
  bool can_end = false;
  for (const Point normal : forward_normals(leader, follower)) {
    // The room along the normal is spare + gained * leader's distance - lost * follower's.
    const double spare =
        dot(normal, leader.start - follower.start) - leader.radius - follower.radius;
    const double gained = dot(normal, leader.direction);
    const double lost = dot(normal, follower.direction);
    const double at_start = spare;
    const double at_end = spare + gained * leader.length - lost * follower.length;
    // Discs that touch at the start or the end must not seem to overlap there by rounding.
    const auto shortfall = [&](double room) { return room > -tolerance / 2 ? -room : 0; };
    const double room = spare + std::max({0.0, shortfall(at_start), shortfall(at_end)});
    can_start = can_start || at_start > -tolerance / 2;
    can_end = can_end || at_end > -tolerance / 2;
    limit = higher_of(limit,
                      {{0, room / lost}, {leader.length, (room + gained * leader.length) / lost}});
    need = lower_of(
        need, {{0, -room / gained}, {follower.length, (lost * follower.length - room) / gained}});
  }
  if (!can_start || !can_end) return std::nullopt;
  const double negligible = tolerance / 1000;
  return Passing{simplified(lower_of(limit, level(leader.length, follower.length)), negligible),
                 simplified(higher_of(need, level(follower.length, 0)), negligible)};
}

}  // namespace kdt::swarm
