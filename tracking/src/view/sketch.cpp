#include "view/sketch.h"

namespace kdt::view {
namespace {

double rounding_of(double size_m) { return 2 * touch_m + rounding_share * size_m; }
float at_least(double height_m) { return static_cast<float>(height_m + rounding_of(height_m)); }
float at_most(double height_m) { return static_cast<float>(height_m - rounding_of(height_m)); }

/// The furthest that a corner of one box is from the same corner of another, about one centre.
double shape_change_m(const Leg& a, const Leg& b) {
  return length_of(a.forward * a.half_length - b.forward * b.half_length) +
         length_of(a.forward * a.half_width - b.forward * b.half_width);
}

}  // namespace

Sketch sketch_of(Legs legs, Span span, Point anchor) {
  legs = legs_after(legs, span.from);
  std::size_t count = 0;
  while (count < legs.size() && legs[count].time_s < span.to) ++count;
  if (count == 0) return absent_sketch();
  legs = legs.first(count);

  const Span present = span.within({legs.front().time_s, legs.back().end_s});
  const bool stays = present.from == span.from && present.to == span.to;
  const Point first = legs.front().at(present.from) - anchor;
  const Point last = legs.back().at(present.to) - anchor;
  const Leg& box = legs[count / 2];
  double lowest = box.height;
  double highest = box.height;
  double stray_m = 0;
  double shape_error_m = 0;
  if (count > 1 || !stays) {
    const Point velocity = (last - first) * (1 / span.length());
    const auto miss_at = [&](double time_s, Point place) {
      return length_of(place - first - velocity * (time_s - span.from));
    };
    stray_m = miss_at(present.to, last);
    for (const Leg& leg : legs) {
      const double from_s = std::max(leg.time_s, present.from);
      stray_m = std::max(stray_m, miss_at(from_s, leg.at(from_s) - anchor));
      shape_error_m = std::max(shape_error_m, shape_change_m(leg, box));
      lowest = std::min(lowest, leg.height);
      highest = std::max(highest, leg.height);
    }
  }
  const double error_m = stray_m + rounding_of(size_of(first) + size_of(last) + stray_m);
  const double corner_error_m =
      error_m + shape_error_m + rounding_of(box.half_length + box.half_width + shape_error_m);
  const auto single = [](double number) { return static_cast<float>(number); };
  return {
      .point = {single(first.x), single(first.y), single(last.x), single(last.y), single(error_m),
                at_most(point_share * lowest), at_least(point_share * highest)},
      .forward_x = single(box.forward.x),
      .forward_y = single(box.forward.y),
      .half_length = single(box.half_length),
      .half_width = single(box.half_width),
      .corner_error_m = single(corner_error_m),
      .lowest_roof = stays ? at_most(lowest) : -HUGE_VALF,
      .highest_roof = at_least(highest)};
}

}  // namespace kdt::view
