#include "traffic/ground/shape.h"

namespace kdt::traffic {
namespace {

constexpr std::array<Shape, 9> shapes{{{"car", 4.4, 1.8, 1.55, 0.5, 0.12, 60},
                                       {"heavy", 10, 2.5, 3.1, 0.97, 0.25, 40},
                                       {"two-wheeler", 1.9, 0.7, 1.65, 0.3, 0.1, 60},
                                       {"pedestrian", 0.55, 0.55, 1.7, 0.9, 0.15, 3},
                                       {"bus", 11, 2.5, 3.1, 0.97, 0.2, 40},
                                       {"truck", 6, 2.1, 2.3, 0.85, 0.35, 45},
                                       {"tram", 18, 2.5, 3.3, 0.97, 0.4, 30},
                                       {"bicycle", 1.8, 0.6, 1.7, 0.3, 0.1, 12},
                                       {"motorcycle", 2, 0.7, 1.6, 0.3, 0.1, 60}}};

/// A rectangle of the solid, in shares of its size.
struct Level {
  double front;
  double back;
  double half_width;
  double height;
};

/// The wheels, the bumpers, the waist and the roof. Corners are rounded in reality.
std::array<Level, 4> levels_of(const Shape& shape) {
  const double roof = shape.roof_share;
  const double roof_middle = -0.15 * (1 - roof);
  return {{{0.37, -0.37, 0.49, 0},
           {0.49, -0.49, 0.46, 0.18},
           {0.48, -0.48, 0.46, 0.58},
           {roof_middle + roof / 2, roof_middle - roof / 2, 0.28 + 0.2 * roof, 1}}};
}

}  // namespace

std::span<const Shape> shapes_by_size() { return std::span(shapes).first(4); }

const Shape* shape_of(std::string_view kind) {
  const auto* shape = std::ranges::find(shapes, kind, &Shape::kind);
  return shape == shapes.end() ? nullptr : shape;
}

std::array<Extreme, 4> extremes_of(const Camera& camera, const Shape& shape, Point centre,
                                   Point direction) {
  std::array<Extreme, 4> extremes{{{HUGE_VAL}, {HUGE_VAL}, {-HUGE_VAL}, {-HUGE_VAL}}};
  auto& [left, top, right, bottom] = extremes;
  for (const Level& level : levels_of(shape)) {
    const double height = level.height * shape.height;
    for (const double along : {level.front, level.back}) {
      const Point ahead = direction * (along * shape.length);
      for (const double across : {level.half_width, -level.half_width}) {
        const Point aside = Point{-direction.y, direction.x} * (across * shape.width);
        const Point pixel = camera.pixel_of(centre + ahead + aside, height);
        if (pixel.x < left.pixel) left = {pixel.x, ahead, aside, height};
        if (pixel.y < top.pixel) top = {pixel.y, ahead, aside, height};
        if (pixel.x > right.pixel) right = {pixel.x, ahead, aside, height};
        if (pixel.y > bottom.pixel) bottom = {pixel.y, ahead, aside, height};
      }
    }
  }
  return extremes;
}

Box outline_of(const Camera& camera, const Shape& shape, Point centre, Point direction) {
  const auto [left, top, right, bottom] = extremes_of(camera, shape, centre, direction);
  return intersection({left.pixel, top.pixel, right.pixel, bottom.pixel}, camera.picture());
}

}  // namespace kdt::traffic
