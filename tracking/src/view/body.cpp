#include "view/body.h"

namespace kdt::view {

Slices::Slices(const std::vector<Legs>& tracks, Span window) {
  std::vector<double> samples_s{window.from};
  for (const Leg& leg : std::ranges::max(tracks, {}, &Legs::size)) {
    if (leg.end_s > window.from && leg.end_s < window.to) samples_s.push_back(leg.end_s);
  }
  samples_s.push_back(window.to);
  // Few legs are each cut into equal parts, and of many, several share a slice.
  const std::size_t legs = samples_s.size() - 1;
  const std::size_t parts = std::max<std::size_t>(most / legs, 1);
  const std::size_t count = std::min(legs * parts, most);
  cuts_s_[0] = window.from;
  for (std::size_t cut = 1; cut <= count; ++cut) {
    const std::size_t part = cut * legs * parts / count;
    const std::size_t leg = (part - 1) / parts;
    const double share = static_cast<double>(part - leg * parts) / static_cast<double>(parts);
    const double time_s = std::lerp(samples_s[leg], samples_s[leg + 1], share);
    if (time_s > cuts_s_[size_]) cuts_s_[++size_] = time_s;
  }
}

Body::Body(Legs all, const Slices& slices)
    : legs(all),
      presence(slices.window().within({all.front().time_s, all.back().end_s})),
      anchor(all.front().at(presence.from)),
      whole(sketch_of(all, slices.window(), anchor)),
      is_target(true) {
  find_bounds();
  for (std::size_t slice = 0; slice < Slices::most; ++slice) {
    Sketch sketch = absent_sketch();
    if (slice < slices.size()) {
      const Span span = slices.between(slice, slice + 1);
      all = legs_after(all, span.from);
      first_legs[slice] = static_cast<std::uint32_t>(legs.size() - all.size());
      sketch = sketch_of(all, span, anchor);
    }
    put(sketch, slice, by_slice);
  }
}

Body::Body(const Leg& wall)
    : legs(&wall, 1),
      presence{-HUGE_VAL, HUGE_VAL},
      anchor(wall.start),
      whole(sketch_of(legs, {0, 1}, anchor)),
      is_target(false) {
  find_bounds();
  for (std::size_t slice = 0; slice < Slices::most; ++slice) put(whole, slice, by_slice);
}

void Body::find_bounds() {
  for (const Point place : {whole.point.first(), whole.point.last()})
    centre_bounds.cover(anchor + place, whole.point.error_m);
  const double shape_error_m = whole.corner_error_m - whole.point.error_m;
  const Point extent = extent_of({.forward = {whole.forward_x, whole.forward_y},
                                  .half_length = whole.half_length,
                                  .half_width = whole.half_width}) +
                       Point{shape_error_m, shape_error_m};
  bounds = {centre_bounds.low - extent, centre_bounds.high + extent};
}

}  // namespace kdt::view
