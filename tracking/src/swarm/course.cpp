#include "swarm/course.h"

#include <algorithm>
#include <cmath>

#include "discs/cell_geometry.h"

namespace kdt::swarm {
namespace {

/// Of the two radii: under a micrometre for road users.
constexpr double tolerated_share = 1e-7;
/// Of the coordinates and lengths: some hundred roundings of them.
constexpr double rounding_share = 1e-14;

/// The share of the step at which from + share * step is nearest to the origin, on an endless line.
double nearest_share(Point from, Point step) {
  return dot(step, step) > 0 ? -dot(from, step) / dot(step, step) : 0;
}

double least_length(Point from, Point step) {
  return norm(from + step * std::clamp(nearest_share(from, step), 0.0, 1.0));
}

}  // namespace

double Course::strayed(const Progress& progress) const {
  double furthest = 0;
  for (std::size_t i = 1; i + 1 < progress.size(); ++i)
    furthest = std::max(furthest, std::abs(progress[i].y - speed * progress[i].x));
  return furthest;
}

double tolerance_of(const Course& a, const Course& b) {
  const double size = std::abs(a.start.x) + std::abs(a.start.y) + std::abs(b.start.x) +
                      std::abs(b.start.y) + a.length + b.length;
  return tolerated_share * (a.radius + b.radius) + rounding_share * size;
}

bool can_meet(const Course& a, const Course& b) {
  // The offsets between their places fill a parallelogram.
  const Point corner = a.start - b.start;
  const Point u = a.direction * a.length;
  const Point v = b.direction * -b.length;
  const bool holds_origin =
      cross(corner, u) * cross(corner + v, u) < 0 && cross(corner, v) * cross(corner + u, v) < 0;
  return holds_origin ||
         std::min({least_length(corner, u), least_length(corner, v), least_length(corner + u, v),
                   least_length(corner + v, u)}) < a.radius + b.radius;
}

std::optional<Overlap> first_overlap(const Course& a, const Progress& of_a, const Course& b,
                                     const Progress& of_b) {
  const double reach = a.radius + b.radius;
  const double tolerance = tolerance_of(a, b);
  const Point apart = a.start - b.start;
  std::optional<Overlap> overlap;
  Point from = apart;
  double from_s = 0;
  for_each_knot(of_a, of_b, [&](double time_s, double along_a, double along_b) {
    if (overlap || time_s == 0) return;
    const Point to = apart + a.direction * along_a - b.direction * along_b;
    const Point step = to - from;
    if (const double depth = reach - least_length(from, step); depth > tolerance) {
      const double middle = nearest_share(from, step);
      const Point miss = from + step * middle;
      const double half =
          dot(step, step) > 0 ? std::sqrt((reach * reach - dot(miss, miss)) / dot(step, step)) : 1;
      const auto time_at = [&](double share) {
        return std::lerp(from_s, time_s, std::clamp(share, 0.0, 1.0));
      };
      overlap = {time_at(middle - half), time_at(middle + half), depth};
    }
    from = to;
    from_s = time_s;
  });
  return overlap;
}

}  // namespace kdt::swarm
