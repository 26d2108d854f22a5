#pragma once

#include <span>
#include <string_view>

#include "traffic/ground/camera.h"

namespace kdt::traffic {

/// A kind of road user as a solid, in metres.
struct Shape {
  std::string_view kind;
  double length;
  double width;
  double height;
  /// The length of the roof as a share of the whole.
  double roof_share;
  /// How much the length varies within the kind, as a share.
  double variety;
};

/// The kinds that size alone tells apart. The first is the car.
std::span<const Shape> shapes_by_size();
/// The shape of a detector's class, or null if it is not known.
const Shape* shape_of(std::string_view kind);

/// The box that a shape fills in the picture, cut off at the border. `direction` has length 1.
Box outline_of(const Camera& camera, const Shape& shape, Point centre, Point direction);

struct ShapeFit {
  Shape shape;
  Point centre;
  Point direction;
  /// How badly the box and the usual size are matched: a sum of squares of standard deviations.
  double misfit = 0;
};

/// Finds where a shape stands so that its outline is the box. The direction may be wrong by about
/// `doubt_rad`.
ShapeFit fit_position(const Camera& camera, const Box& box, const Shape& shape, Point direction,
                      double doubt_rad);
/// The same for a known direction, adjusting the shape's size within what is usual.
ShapeFit fit_size(const Camera& camera, const Box& box, const Shape& shape, Point direction);

}  // namespace kdt::traffic
