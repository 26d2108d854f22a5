#include "traffic/ground/shape.h"

#include <numbers>

#include <Eigen/Cholesky>

namespace kdt::traffic {
namespace {

constexpr std::array<Shape, 9> shapes{{{"car", 4.4, 1.8, 1.55, 0.5, 0.12},
                                       {"heavy", 10, 2.5, 3.1, 0.97, 0.25},
                                       {"two-wheeler", 1.8, 0.6, 1.7, 0.3, 0.1},
                                       {"pedestrian", 0.55, 0.55, 1.7, 0.5, 0.15},
                                       {"bus", 11, 2.5, 3.1, 0.97, 0.2},
                                       {"truck", 6, 2.1, 2.3, 0.85, 0.35},
                                       {"tram", 18, 2.5, 3.3, 0.97, 0.4},
                                       {"bicycle", 1.8, 0.6, 1.7, 0.3, 0.1},
                                       {"motorcycle", 2, 0.7, 1.6, 0.3, 0.1}}};

/// The extent of the part of the points' convex hull that is in the picture.
Box visible_extent(std::span<const Point> points, const Box& picture) {
  Box extent{1e9, 1e9, -1e9, -1e9};
  const auto include = [&](Point p) { extent = enclosing(extent, {p.x, p.y, p.x, p.y}); };
  std::ranges::for_each(points, include);
  if (share_inside(extent, picture) > 0.999) return extent;

  const Box whole = std::exchange(extent, {1e9, 1e9, -1e9, -1e9});
  // Every edge of the hull joins two of the points, so it is enough to clip all the joins.
  for (std::size_t a = 0; a < points.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      const Point step = points[b] - points[a] + Point{1e-9, 1e-9};
      const auto [left, right] = std::minmax(
          {(picture.left - points[a].x) / step.x, (picture.right - points[a].x) / step.x});
      const auto [top, bottom] = std::minmax(
          {(picture.top - points[a].y) / step.y, (picture.bottom - points[a].y) / step.y});
      const double enters = std::max({0.0, left, top});
      const double leaves = std::min({1.0, right, bottom});
      if (enters > leaves) continue;
      include(points[a] + step * enters);
      include(points[a] + step * leaves);
    }
  }
  return extent.left <= extent.right ? extent : whole;
}

/// Gauss-Newton over the position and either the heading (3 unknowns) or the logarithms of the
/// three sizes (5).
template <int unknowns>
ShapeFit fit(const Camera& camera, const Box& box, const Shape& usual, Point direction,
             double doubt_rad) {
  using Vector = Eigen::Matrix<double, unknowns, 1>;
  const Point start = camera.ground_of(box.centre(), usual.height / 2);
  const std::array<double, 5> deviations{2 * usual.length, 2 * usual.length, usual.variety, 0.08,
                                         0.6 * usual.variety + 0.05};
  // The unknowns are in standard deviations from the start.
  const auto guess = [&](const Vector& values) {
    ShapeFit result{usual, start + Point{values[0] * deviations[0], values[1] * deviations[1]},
                    direction};
    if constexpr (unknowns == 3) {
      const double turn = values[2] * doubt_rad;
      result.direction =
          direction * std::cos(turn) + Point{-direction.y, direction.x} * std::sin(turn);
    } else {
      result.shape.length *= std::exp(values[2] * deviations[2]);
      result.shape.width *= std::exp(values[3] * deviations[3]);
      result.shape.height *= std::exp(values[4] * deviations[4]);
    }
    return result;
  };
  const double error_px = 0.04 * size_of(box) + 0.001 * camera.picture().width();
  const auto errors = [&](const Vector& values) -> Eigen::Vector4d {
    const ShapeFit trial = guess(values);
    const Box outline = outline_of(camera, trial.shape, trial.centre, trial.direction);
    return Eigen::Vector4d(outline.left - box.left, outline.top - box.top,
                           outline.right - box.right, outline.bottom - box.bottom) /
           error_px;
  };

  Vector values = Vector::Zero();
  Eigen::Vector4d error = errors(values);
  double misfit = error.squaredNorm();
  double boldness = 1;
  for (int round = 0; round < 8; ++round) {
    constexpr double nudge = 0.005;
    Eigen::Matrix<double, 4, unknowns> slopes;
    for (int i = 0; i < unknowns; ++i)
      slopes.col(i) = (errors(values + nudge * Vector::Unit(i)) - error) / nudge;
    const Vector step =
        (slopes.transpose() * slopes + Eigen::Matrix<double, unknowns, unknowns>::Identity())
            .ldlt()
            .solve(-slopes.transpose() * error - values) *
        boldness;
    const Eigen::Vector4d next_error = errors(values + step);
    const double gain = misfit - next_error.squaredNorm() - (values + step).squaredNorm();
    if (gain > 0) {
      values += step;
      error = next_error;
      misfit -= gain;
    } else {
      boldness /= 3;
    }
    if (std::abs(gain) < 0.01) break;
  }
  ShapeFit result = guess(values);
  result.misfit = misfit;
  return result;
}

}  // namespace

std::span<const Shape> shapes_by_size() { return std::span(shapes).first(4); }

const Shape* shape_of(std::string_view kind) {
  const auto* shape = std::ranges::find(shapes, kind, &Shape::kind);
  return shape == shapes.end() ? nullptr : shape;
}

Box outline_of(const Camera& camera, const Shape& shape, Point centre, Point direction) {
  // Rectangles at the wheels, the bumpers, the waist and the roof. Corners are rounded in reality.
  struct Level {
    double length;
    double width;
    double height;
  };
  const std::array<Level, 4> levels{{{0.7, 1, 0},
                                     {0.97, 0.88, 0.18},
                                     {0.95, 0.88, 0.58},
                                     {shape.roof_share, 0.5 + 0.45 * shape.roof_share, 1}}};
  std::array<Point, 4 * levels.size()> pixels;
  std::size_t count = 0;
  for (const Level& level : levels) {
    const Point ahead = direction * (level.length * shape.length / 2);
    const Point left = Point{-direction.y, direction.x} * (level.width * shape.width / 2);
    const Point middle =
        centre - direction * (level.height == 1 ? 0.2 * (1 - level.length) * shape.length : 0);
    for (const Point corner : {middle + ahead + left, middle + ahead - left, middle - ahead + left,
                               middle - ahead - left}) {
      pixels[count++] = camera.pixel_of(corner, level.height * shape.height);
    }
  }
  return visible_extent(pixels, camera.picture());
}

ShapeFit fit_position(const Camera& camera, const Box& box, const Shape& shape, Point direction,
                      double doubt_rad) {
  return fit<3>(camera, box, shape, direction, doubt_rad);
}

ShapeFit fit_size(const Camera& camera, const Box& box, const Shape& shape, Point direction) {
  return fit<5>(camera, box, shape, direction, 0);
}

}  // namespace kdt::traffic
