#include "zones/area.h"

#include "site/polygon.h"

namespace kdt::zones {
namespace {

/// From the back of a queue to the centre of one more car: a gap, and half its length.
constexpr double next_in_queue_m = 4.5;
/// A crossing is then timed to a thousandth of the step.
constexpr int halvings = 10;

}  // namespace

Area::Area(const Scene& scene, std::size_t zone, const Ground& ground)
    : scene_(&scene),
      zone_(&scene.zones[zone]),
      ground_(ground),
      bounds_(bounds_of(zone_->polygon)) {
  std::vector<Point> corners;
  corners.reserve(zone_->polygon.size());
  for (const Point pixel : zone_->polygon) corners.push_back(ground.place_of(pixel));
  if (corners.empty()) return;
  Point along;
  for (Point from = corners.back(); const Point to : corners) {
    if (length_of(to - from) > length_of(along)) along = to - from;
    from = to;
  }
  if (const auto& arrow = zone_->direction)
    along = ground.place_of((*arrow)[1]) - ground.place_of((*arrow)[0]);
  if (length_of(along) > 0) axis_ = along * (1 / length_of(along));
  const auto [rear, front] =
      std::ranges::minmax(corners, {}, [&](Point corner) { return dot(corner, axis_); });
  length_m_ = dot(front - rear, axis_);
}

bool Area::holds(Point pixel) const {
  return bounds_.meets({pixel, pixel}) && is_inside(pixel, zone_->polygon);
}

bool Area::holds_surely(const Sample& sample) const {
  const Point aside = left_of(sample.footprint.forward) * sample.error.across;
  return std::ranges::all_of(std::array{aside, aside * -1}, [&](Point shift) {
    const std::optional<Point> pixel = ground_.pixel_of(sample.footprint.centre + shift);
    return pixel && holds(*pixel);
  });
}

double Area::crossing_share(Point from_pixel, Point to_pixel) const {
  const bool starts_inside = holds(from_pixel);
  double share = 0.5;
  for (int halving = 2; halving <= halvings; ++halving) {
    const bool has_crossed = holds(mix(from_pixel, to_pixel, share)) != starts_inside;
    share += std::ldexp(has_crossed ? -1 : 1, -halving);
  }
  return share;
}

bool Area::is_in_view(Point pixel) const {
  return traffic::contains(traffic::picture_box(*scene_), pixel) &&
         std::ranges::none_of(scene_->masks,
                              [&](const auto& mask) { return is_inside(pixel, mask); });
}

void Area::measure(std::span<const Footprint> standing, ZoneQueue& queue) const {
  queue.queue_m = 0;
  if (standing.empty()) return;
  double facing = 0;
  for (const Footprint& vehicle : standing) facing += dot(vehicle.forward, axis_);
  const Point ahead = zone_->direction || facing >= 0 ? axis_ : axis_ * -1;
  const auto back_of = [&](const Footprint& vehicle) {
    return dot(vehicle.centre, ahead) - vehicle.reach(ahead);
  };
  const Footprint last = std::ranges::min(standing, {}, back_of);
  for (const Footprint& vehicle : standing)
    queue.queue_m =
        std::max(*queue.queue_m, back_of(vehicle) + 2 * vehicle.reach(ahead) - back_of(last));
  const std::optional<Point> next =
      ground_.pixel_of(last.centre - ahead * (last.reach(ahead) + next_in_queue_m));
  queue.at_edge = !next || !is_in_view(*next);
  queue.fills_zone = !next || !holds(*next);
}

}  // namespace kdt::zones
