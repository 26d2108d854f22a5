#include "study/line_watch.h"

#include <algorithm>
#include <cmath>

#include "tracks/event_fields.h"

namespace kdt::study {
namespace {

/// Further than the position of a standing vehicle wavers.
constexpr double clearance_m = 1;
/// For tracks in pixels, the same as a share of the road user's width, and at the least.
constexpr double clearance_widths = 0.6;
constexpr double least_clearance_px = 3;
/// A track may begin or end on a line near the picture's edge. Even a walker is clear in this time.
constexpr double passing_s = 2;
/// In the tracks' units: short enough for the perspective not to change.
constexpr double probe_step = 0.01;

double length(Point vector) { return std::hypot(vector.x, vector.y); }

bool is_crossed(const CountingLine& line, Point from, Point to) {
  const Point along = line.to - line.from;
  return (cross(along, from - line.from) > 0) != (cross(along, to - line.from) > 0) &&
         cross(to - from, line.from - from) * cross(to - from, line.to - from) <= 0;
}

}  // namespace

void LineWatch::follow(const RoadUser& user, const std::optional<Box>& box, double time_s,
                       const std::vector<CountingLine>& lines, const Projection& to_view) {
  if (lines.empty()) return;
  const Point here = to_view(user.position);
  // What a step along each axis of the ground is in the view.
  const Point per_x = (to_view(user.position + Point{probe_step, 0}) - here) * (1 / probe_step);
  const Point per_y = (to_view(user.position + Point{0, probe_step}) - here) * (1 / probe_step);
  const double clearance = to_view.in_pixels()
                               ? std::max(clearance_widths * user.width, least_clearance_px)
                               : clearance_m;
  if (!last_) first_s_ = time_s;
  const Sighting before = last_.value_or(Sighting{time_s, user.position, here});
  last_ = {time_s, user.position, here};

  const auto passage_over = [&](std::size_t line, bool rightwards) {
    const Point step = user.position - before.position;
    const Point velocity = user.velocity.value_or(step * (1 / (time_s - before.time_s)));
    Passage passage{{rounded(time_s), line, rightwards}, box ? *box : to_view.box(user)};
    if (!to_view.in_pixels()) passage.crossing.speed_kmh = rounded(3.6 * length(velocity), 10);
    const Point way = length(velocity) > 0 ? velocity : step;
    passage.heading = Point{way.x, cross(per_x, per_y) > 0 ? way.y : -way.y} * (1 / length(way));
    return passage;
  };
  approaches_.resize(lines.size());
  for (std::size_t index = 0; index < lines.size(); ++index) {
    const CountingLine& line = lines[index];
    const Point along = line.to - line.from;
    const double to_right = cross(along, here - line.from);
    Approach& approach = approaches_[index];
    if (is_crossed(line, before.in_view, here)) {
      ++approach.crossings;
      approach.latest = passage_over(index, to_right > 0);
      approach.latest.crossing.along =
          rounded(dot(along, here - line.from) / dot(along, along), 100);
    }
    if (std::abs(to_right) >= clearance * std::hypot(cross(along, per_x), cross(along, per_y)))
      leave(approach, to_right > 0);
  }
}

void LineWatch::leave(Approach& approach, bool on_right) {
  const StudyCrossing& latest = approach.latest.crossing;
  const bool changed_sides = approach.came_from_right
                                 ? *approach.came_from_right != on_right
                                 : approach.crossings == 1 && latest.time_s - first_s_ < passing_s;
  if (changed_sides && approach.crossings > 0 && latest.rightwards == on_right)
    passages_.push_back(approach.latest);
  approach.came_from_right = on_right;
  approach.crossings = 0;
}

void LineWatch::finish() {
  for (Approach& approach : approaches_) {
    const StudyCrossing& latest = approach.latest.crossing;
    if (last_ && approach.came_from_right && approach.crossings == 1 &&
        last_->time_s - latest.time_s < passing_s)
      leave(approach, latest.rightwards);
  }
  std::ranges::sort(passages_, {}, [](const Passage& passage) {
    return std::pair(passage.crossing.time_s, passage.crossing.line);
  });
}

}  // namespace kdt::study
