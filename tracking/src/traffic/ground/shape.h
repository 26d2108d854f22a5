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
  /// It is seldom faster.
  double top_speed_mps;

  bool walks() const { return kind == "pedestrian"; }
};

/// The kinds that size alone tells apart. The first is the car.
std::span<const Shape> shapes_by_size();
/// The shape of a detector's class, or null if it is not known.
const Shape* shape_of(std::string_view kind);

/// The point of a solid that makes one side of its box.
struct Extreme {
  /// The side's place in the picture.
  double pixel = 0;
  /// From the centre of the footprint, in metres.
  Point ahead;
  Point aside;
  double height = 0;
};

/// For the left, top, right and bottom, in or out of the picture. `direction` has length 1.
std::array<Extreme, 4> extremes_of(const Camera& camera, const Shape& shape, Point centre,
                                   Point direction);
/// The box that a shape fills, cut off at the picture's border.
Box outline_of(const Camera& camera, const Shape& shape, Point centre, Point direction);

}  // namespace kdt::traffic
