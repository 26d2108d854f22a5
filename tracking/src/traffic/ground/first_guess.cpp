#include <numbers>

#include "traffic/ground/solid_fit.h"

namespace kdt::traffic {
namespace {

/// A direction is taken over this share of a length, and this many pixels, to outweigh jitter.
constexpr double baseline_lengths = 0.4;
constexpr double baseline_px = 4;
/// Longer vehicles turn no more gently than one of this length.
constexpr double longest_baseline_m = 6;

/// The velocity around a knot, over enough distance to be sure of its direction.
std::optional<Point> travel_velocity(const Camera& camera, const Solid& solid, std::size_t index) {
  const std::vector<Knot>& knots = solid.knots;
  const double needed_m =
      baseline_lengths * std::min(solid.shape.length, longest_baseline_m) +
      baseline_px * camera.metres_per_pixel(box_of(knots[index].sighting.sides).centre());
  // The strides grow, so a long wait costs little to search through.
  for (std::size_t reach = 2;; reach += 1 + reach / 3) {
    const Knot& before = knots[index - std::min(reach, index)];
    const Knot& after = knots[std::min(index + reach, knots.size() - 1)];
    const Point step = after.centre - before.centre;
    if (norm(step) >= needed_m) return step * (1 / (after.time_s - before.time_s));
    if (reach >= knots.size()) return std::nullopt;
  }
}

/// For one who never moves: the heading at which the outline has most nearly the box's size.
double best_fitting_heading_rad(const Camera& camera, const Shape& shape, const Knot& knot) {
  std::array<double, 12> headings{};
  for (std::size_t i = 0; i < headings.size(); ++i)
    headings[i] = std::numbers::pi * (static_cast<double>(i) + 0.5) / headings.size();
  const Box box = box_of(knot.sighting.sides);
  return std::ranges::min(headings, {}, [&](double heading) {
    const Box outline =
        outline_of(camera, shape, knot.centre, {std::cos(heading), std::sin(heading)});
    return std::hypot(outline.width() - box.width(), outline.height() - box.height());
  });
}

}  // namespace

bool guess_motion(const Camera& camera, Solid& solid) {
  std::vector<Knot>& knots = solid.knots;
  for (Knot& knot : knots)
    knot.centre = camera.ground_of(box_of(knot.sighting.sides).centre(), solid.shape.height / 2);

  std::optional<double> heading_rad;
  double forward_m = 0;
  for (std::size_t i = 0; i < knots.size(); ++i) {
    const std::optional<Point> velocity = travel_velocity(camera, solid, i);
    if (velocity) {
      const double bearing_rad = std::atan2(velocity->y, velocity->x);
      if (!heading_rad) {
        for (std::size_t earlier = 0; earlier < i; ++earlier)
          knots[earlier].heading_rad = bearing_rad;
      }
      // Nobody turns round on the spot, so a step back is in reverse.
      const double last_rad = heading_rad.value_or(bearing_rad);
      heading_rad = last_rad + std::remainder(bearing_rad - last_rad, std::numbers::pi);
    }
    knots[i].heading_rad = heading_rad.value_or(0);
    knots[i].speed_mps = dot(velocity.value_or(Point{}), knots[i].direction());
    if (i > 0) forward_m += knots[i].speed_mps * (knots[i].time_s - knots[i - 1].time_s);
  }
  if (!heading_rad) {
    const double standing_rad =
        best_fitting_heading_rad(camera, solid.shape, knots[knots.size() / 2]);
    for (Knot& knot : knots) knot.heading_rad = standing_rad;
  } else if (forward_m < 0) {
    for (Knot& knot : knots) {
      knot.heading_rad += std::numbers::pi;
      knot.speed_mps = -knot.speed_mps;
    }
  }
  return heading_rad.has_value();
}

}  // namespace kdt::traffic
