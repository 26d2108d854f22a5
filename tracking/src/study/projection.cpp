#include "study/projection.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "tracks/event_fields.h"

namespace kdt::study {
namespace {

/// Track files have no heights. This takes in a car or a person, and enough of anything taller.
constexpr double usual_height_m = 1.8;

std::array<Point, 4> footprint_corners(const RoadUser& user) {
  const Point velocity = user.velocity.value_or(Point{});
  const double heading = user.heading_deg ? *user.heading_deg * std::numbers::pi / 180
                                          : std::atan2(velocity.y, velocity.x);
  const Point ahead = Point{std::cos(heading), std::sin(heading)} * (user.length / 2);
  const Point aside = Point{-std::sin(heading), std::cos(heading)} * (user.width / 2);
  std::array corners{ahead + aside, ahead - aside, Point{} - ahead - aside, aside - ahead};
  for (Point& corner : corners) corner = user.position + corner;
  return corners;
}

StudyAccuracy accuracy_of(const std::vector<SurveyPoint>& points, const traffic::Camera& camera) {
  double sum_m = 0;
  double worst_m = 0;
  for (const SurveyPoint& point : points) {
    const Point miss = camera.ground_of(point.pixel) - point.ground;
    sum_m += std::hypot(miss.x, miss.y);
    worst_m = std::max(worst_m, std::hypot(miss.x, miss.y));
  }
  const int count = static_cast<int>(points.size());
  return {count, rounded(sum_m / count), rounded(worst_m)};
}

}  // namespace

Projection::Projection(const Scene& scene, bool in_pixels) : in_pixels_(in_pixels) {
  if (in_pixels || !scene.calibration) return;
  const traffic::Camera& camera = camera_.emplace(*scene.calibration, scene.width, scene.height);
  if (!scene.points.empty()) accuracy_ = accuracy_of(scene.points, camera);
}

Point Projection::operator()(Point position) const {
  if (camera_) return camera_->pixel_of(position);
  return in_pixels_ ? position : Point{position.x, -position.y} * plan_units_a_metre;
}

std::array<Point, 4> Projection::corners(const RoadUser& user) const {
  std::array corners = footprint_corners(user);
  for (Point& corner : corners) corner = (*this)(corner);
  return corners;
}

Box Projection::box(const RoadUser& user) const {
  Box box{HUGE_VAL, HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
  const auto take_in = [&](Point point) {
    box = {std::min(box.left, point.x), std::min(box.top, point.y), std::max(box.right, point.x),
           std::max(box.bottom, point.y)};
  };
  for (const Point corner : footprint_corners(user)) {
    take_in((*this)(corner));
    if (camera_) take_in(camera_->pixel_of(corner, usual_height_m));
  }
  return box;
}

std::vector<CountingLine> Projection::on_plan(std::vector<CountingLine> lines) const {
  if (!camera_) return {};
  for (CountingLine& line : lines) {
    for (Point* end : {&line.from, &line.to}) {
      if (!camera_->shows_ground(*end)) return {};
      const Point ground = camera_->ground_of(*end);
      // The ground's axes may be of either hand, and a right turn must stay one.
      const double hand = cross(camera_->ground_of(*end + Point{1, 0}) - ground,
                                camera_->ground_of(*end + Point{0, 1}) - ground);
      *end = Point{ground.x, hand < 0 ? -ground.y : ground.y} * plan_units_a_metre;
    }
  }
  return lines;
}

}  // namespace kdt::study
