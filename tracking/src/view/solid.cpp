#include "view/solid.h"

#include <fmt/core.h>

#include "site/polygon.h"

namespace kdt::view {

void Solid::add_spans_inside(Legs legs, Span when, std::vector<Span>& spans) const {
  std::vector<double> cuts_s;
  for (const Leg& leg : legs) {
    const Span part = when.within(leg.span());
    if (part.empty() || leg.point_height() >= height - touch_m) continue;
    const Point first = leg.at(part.from);
    const Point last = leg.at(part.to);
    if (!bounds.meets(bounds_of(std::array{first, last}))) continue;
    cuts_s.assign({part.from, part.to});
    for (const Leg& wall : walls) {
      const double before = cross(wall.forward, first - wall.start);
      const double after = cross(wall.forward, last - wall.start);
      if (before * after < 0)
        cuts_s.push_back(part.from + part.length() * before / (before - after));
    }
    std::ranges::sort(cuts_s);
    for (std::size_t i = 1; i < cuts_s.size(); ++i) {
      if (is_inside(leg.at((cuts_s[i - 1] + cuts_s[i]) / 2), outline))
        spans.push_back({cuts_s[i - 1], cuts_s[i]});
    }
  }
}

std::vector<Solid> solids_of(const SiteMap& map) {
  const auto is_sound = [](Point point) {
    return std::abs(point.x) <= largest_site_coordinate_m &&
           std::abs(point.y) <= largest_site_coordinate_m;
  };
  std::vector<Solid> solids;
  for (const auto& [name, outline, height_m] : map.shapes) {
    if (!height_m || outline.empty()) continue;
    if (!std::ranges::all_of(outline, is_sound) || !std::isfinite(*height_m))
      throw Error(fmt::format("the shape \"{:.40}\" has a number that is out of range", name));
    Solid& solid = solids.emplace_back(Solid{name, outline, *height_m, bounds_of(outline)});
    Point from = outline.back();
    for (const Point to : outline) {
      if (const double length = length_of(to - from); length > touch_m) {
        solid.walls.push_back({.end_s = HUGE_VAL,
                               .start = mix(from, to, 0.5),
                               .forward = {(to.x - from.x) / length, (to.y - from.y) / length},
                               .half_length = length / 2,
                               .height = *height_m});
      }
      from = to;
    }
  }
  return solids;
}

}  // namespace kdt::view
