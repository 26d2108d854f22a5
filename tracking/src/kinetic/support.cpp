#include "kinetic/support.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <string>

#include "kdt/error.h"

namespace kdt {
namespace {

bool is_in_range(double value) { return std::abs(value) <= largest_magnitude; }

}  // namespace

Point without_underflow(Point point) {
  constexpr double smallest = 1e-60;
  return {std::abs(point.x) < smallest ? 0 : point.x, std::abs(point.y) < smallest ? 0 : point.y};
}

Point checked_point(Point point, std::int64_t id) {
  if (!is_in_range(point.x) || !is_in_range(point.y))
    throw Error("point " + std::to_string(id) + " has a number that is not finite or exceeds 1e15");
  return without_underflow(point);
}

void check_points(std::span<const MovingPoint> points) {
  for (const MovingPoint& point : points) {
    checked_point(point.position, point.id);
    checked_point(point.velocity, point.id);
  }
  if (std::ranges::adjacent_find(points, std::greater_equal(), &MovingPoint::id) == points.end())
    return;
  std::vector<std::int64_t> ids;
  std::ranges::transform(points, std::back_inserter(ids), &MovingPoint::id);
  std::ranges::sort(ids);
  if (const auto twice = std::ranges::adjacent_find(ids); twice != ids.end())
    throw Error("point " + std::to_string(*twice) + " is listed twice");
}

void check_time(double time, double present) {
  if (!is_in_range(time)) throw Error("the time is not finite or exceeds 1e15");
  if (time < present) throw Error("time cannot go back from " + std::to_string(present));
}

void report_difference(std::span<const GraphEdge> before, std::span<const GraphEdge> after,
                       double time, const EdgeChangeHandler& on_change) {
  for (const bool added : {false, true}) {
    std::vector<GraphEdge> changed;
    std::ranges::set_difference(added ? after : before, added ? before : after,
                                std::back_inserter(changed));
    for (const GraphEdge& edge : changed) on_change({time, edge, added});
  }
}

double Escape::time_after(double stop, double time_scale) {
  // Far enough for points to part by a hundred rounding errors; further if that did not help.
  const double least = std::max({time_scale * 0x1p-40, std::abs(stop) * 0x1p-50, 1e-40});
  const bool stuck = leap_ > 0 && stop - landing_ <= leap_;
  leap_ = stuck ? 2 * leap_ : std::exp2(std::ceil(std::log2(least)));
  // A multiple of a power of two keeps whole-number scenes free of rounding, and so their ties.
  landing_ = (std::floor(stop / leap_) + 2) * leap_;
  return landing_;
}

}  // namespace kdt
