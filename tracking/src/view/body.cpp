#include "view/body.h"

namespace kdt::view {

Body::Body(Legs all, Span window) : legs(all), presence(window), lowest(all[all.size() / 2]) {
  if (!is_wall()) presence = window.within({legs.front().time_s, legs.back().end_s});
  const Point first = legs.front().at(presence.from);
  const Point last = legs.back().at(presence.to);
  if (legs.size() > 1) {
    lowest.time_s = presence.from;
    lowest.start = first;
    lowest.velocity = (last - first) * (1 / presence.length());
  }
  highest = lowest;
  double squared_error = 0;
  double shape_error_m = 0;
  for (const Leg& leg : legs) {
    if (leg.time_s > presence.from) {
      const Point miss = leg.start - highest.at(leg.time_s);
      squared_error = std::max(squared_error, dot(miss, miss));
    }
    const auto change_of = [&](double Leg::* half) {
      return length_of(leg.forward * (leg.*half) - highest.forward * (highest.*half));
    };
    shape_error_m =
        std::max(shape_error_m, change_of(&Leg::half_length) + change_of(&Leg::half_width));
    lowest.height = std::min(lowest.height, leg.height);
    highest.height = std::max(highest.height, leg.height);
  }
  centre_error_m = std::sqrt(squared_error);
  corner_error_m = centre_error_m + shape_error_m;
  centre_bounds.cover(first, centre_error_m + touch_m);
  centre_bounds.cover(last, centre_error_m + touch_m);
  const Point extent = extent_of(highest) + Point{shape_error_m, shape_error_m};
  bounds = {centre_bounds.low - extent, centre_bounds.high + extent};
}

}  // namespace kdt::view
