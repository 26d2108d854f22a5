#pragma once

#include <string>
#include <vector>

#include "kdt/site_map.h"
#include "view/leg.h"

namespace kdt::view {

/// A segment meets a solid exactly if it meets one of its walls, or has an end inside it.
struct Solid {
  /// Appends the parts of `when` in which a road user's point is inside.
  void add_spans_inside(Legs legs, Span when, std::vector<Span>& spans) const;

  std::string name;
  std::vector<Point> outline;
  double height = 0;
  Bounds bounds;
  /// Each is a box without a width that stands for ever.
  std::vector<Leg> walls;
};

/// Outlines may cross themselves, as one that was clicked may. Throws Error for a number that is
/// out of range.
std::vector<Solid> solids_of(const SiteMap& map);

}  // namespace kdt::view
