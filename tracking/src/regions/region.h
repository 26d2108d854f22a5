#pragma once

#include <span>
#include <vector>

#include "kdt/regions.h"

namespace kdt::regions {

/// The open half-plane to one side of a line.
struct Side {
  /// How far inside the point is.
  double depth_of(Point point) const { return dot(point - through, inwards); }

  Point through;
  /// A unit vector.
  Point inwards;
};

/// A convex polygon. Its sides are kept as they were given, since corners are rounded.
class Region {
 public:
  Region() = default;
  Region(Point lowest, Point highest);

  /// Keeps what is inside. Corners within the tolerance of the line count as on it.
  void clip(const Side& side, double tolerance);

  bool empty() const { return corners_.empty(); }
  /// Anticlockwise. Each side leaves the corner that has its index.
  const std::vector<Point>& corners() const { return corners_; }
  const std::vector<Side>& sides() const { return sides_; }
  /// The centre of its area, which is at least a third of its width from every side.
  Point centre() const;
  double depth_of(Point point) const;

 private:
  std::vector<Point> corners_;
  std::vector<Side> sides_;
};

/// The roomiest of the cells that most regions share. Cells that are thinner than about the
/// tolerance are not seen. Without any region it is the box's centre.
BestSpot best_spot_of(std::span<const Region> regions, const Region& box, double tolerance);

}  // namespace kdt::regions
