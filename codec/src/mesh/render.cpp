#include "mesh/render.h"

#include <numeric>

namespace kdt {
namespace {

/// Where the samples of one output plane lie among the mesh's pixels.
class PlaneSampling {
 public:
  PlaneSampling(const ColourMesh& mesh, int width, int height, int plane)
      : x_(mesh.width, width, plane), y_(mesh.height, height, plane) {}

  /// Calls draw(row, first_column, end_column) for the triangle's samples.
  template <class Draw>
  void for_each_span_of(RasterTriangle corners, Draw draw) const {
    for (RasterPoint& corner : corners) corner = {corner.x * x_.scale, corner.y * y_.scale};
    // The mesh reaches a pixel beyond the last one's centre, and so beyond the picture.
    for_each_span(corners, {{x_.first, y_.first}, {x_.step, y_.step}},
                  [&](int row, int first, int end) {
                    if (row < y_.count) draw(row, first, std::min(end, x_.count));
                  });
  }

  /// An enlarged picture's first rows and columns lie before the mesh, and repeat the next.
  void fill_margins(Plane& plane) const {
    const int left = std::min(x_.samples_before_mesh(), plane.width() - 1);
    const int top = std::min(y_.samples_before_mesh(), plane.height() - 1);
    for (int y = top; y < plane.height(); ++y) std::fill_n(plane.row(y), left, plane.row(y)[left]);
    for (int y = 0; y < top; ++y) std::copy_n(plane.row(top), plane.width(), plane.row(y));
  }

  /// A ramp's value at a sample, and how much it grows from one column to the next.
  std::pair<std::int64_t, std::int64_t> walk(const LinearRamp& ramp, int column, int row) const {
    return {ramp.at(0, 0) + x_.times_position(ramp.per_x(), column) +
                y_.times_position(ramp.per_y(), row),
            floor_divide(ramp.per_x() * x_.step, x_.scale)};
  }

 private:
  /// Sample i lies at (first + i * step) / scale. The pictures' borders coincide, not their first
  /// pixels, and chroma lies between the two pixels that it covers.
  struct Axis {
    Axis(int mesh_size, int output_size, int plane)
        : count(plane == 0 ? output_size : (output_size + 1) / 2) {
      const int common = std::gcd(mesh_size, output_size);
      const std::int64_t pixel = 2 * mesh_size / common;
      scale = 2 * output_size / common;
      step = plane == 0 ? pixel : 2 * pixel;
      first = (step - scale) / 2;
    }

    int samples_before_mesh() const {
      return static_cast<int>(std::max<std::int64_t>(ceil_divide(-first, step), 0));
    }

    std::int64_t times_position(std::int64_t factor, int sample) const {
      const std::int64_t position = first + sample * step;
      return factor * (position / scale) + floor_divide(factor * (position % scale), scale);
    }

    int count;
    std::int64_t first;
    std::int64_t step;
    std::int64_t scale;
  };

  Axis x_;
  Axis y_;
};

template <class Value>
LinearRamp ramp_of(const ColourMesh& mesh, const GridDelaunay::Triangle& triangle, Value value) {
  return {mesh.corners(triangle), {value(triangle[0]), value(triangle[1]), value(triangle[2])}};
}

std::uint8_t to_sample(std::int64_t fixed_point) {
  return static_cast<std::uint8_t>(std::clamp(LinearRamp::rounded(fixed_point), 0, 255));
}

/// Bilinear, at 1/256 of a sample. The position and the result have 16 fraction bits.
std::int64_t sample_between(const Plane& plane, std::int64_t x, std::int64_t y) {
  const auto x_256 = std::clamp<std::int64_t>((x + 128) >> 8, 0, (plane.width() - 1) << 8);
  const auto y_256 = std::clamp<std::int64_t>((y + 128) >> 8, 0, (plane.height() - 1) << 8);
  const auto right = static_cast<int>(x_256 & 255);
  const auto down = static_cast<int>(y_256 & 255);
  const auto along = [&](int row) {
    const std::uint8_t* left = plane.row(static_cast<int>(y_256 >> 8) + row) + (x_256 >> 8);
    return left[0] * (256 - right) + left[right > 0] * right;
  };
  return along(0) * (256 - down) + along(down > 0) * down;
}

void warp_triangle(const ColourMesh& mesh, const GridDelaunay::Triangle& triangle, int plane,
                   const PlaneSampling& sampling, Plane& out) {
  const auto& vertices = mesh.vertices;
  const auto origin_x = ramp_of(mesh, triangle, [&](int id) { return vertices[id].origin.x; });
  const auto origin_y = ramp_of(mesh, triangle, [&](int id) { return vertices[id].origin.y; });
  const auto change = ramp_of(mesh, triangle, [&](int id) {
    return vertices[id].colour[plane] - vertices[id].origin_colour[plane];
  });
  const auto in_plane = [plane](std::int64_t position) {
    return plane == 0 ? position : (position - (1 << (LinearRamp::fraction_bits - 1))) >> 1;
  };
  sampling.for_each_span_of(mesh.corners(triangle), [&](int row, int first, int end) {
    auto [x, x_step] = sampling.walk(origin_x, first, row);
    auto [y, y_step] = sampling.walk(origin_y, first, row);
    auto [offset, offset_step] = sampling.walk(change, first, row);
    for (int column = first; column < end; ++column) {
      out.row(row)[column] = to_sample(
          sample_between(mesh.key_picture.planes[plane], in_plane(x), in_plane(y)) + offset);
      x += x_step;
      y += y_step;
      offset += offset_step;
    }
  });
}

void interpolate_triangle(const ColourMesh& mesh, const GridDelaunay::Triangle& triangle, int plane,
                          const PlaneSampling& sampling, Plane& out) {
  const auto ramp =
      ramp_of(mesh, triangle, [&](int id) { return mesh.vertices[id].colour[plane]; });
  sampling.for_each_span_of(mesh.corners(triangle), [&](int row, int first, int end) {
    auto [value, step] = sampling.walk(ramp, first, row);
    std::uint8_t* samples = out.row(row);
    for (int column = first; column < end; ++column, value += step) {
      samples[column] = to_sample(value);
    }
  });
}

template <class DrawTriangle>
Picture draw(const ColourMesh& mesh, int width, int height, DrawTriangle draw_triangle) {
  Picture picture(width, height);
  const auto triangles = mesh.shape.triangles();
  for (int plane = 0; plane < 3; ++plane) {
    const PlaneSampling sampling(mesh, width, height, plane);
    for (const auto& triangle : triangles) {
      draw_triangle(mesh, triangle, plane, sampling, picture.planes[plane]);
    }
    sampling.fill_margins(picture.planes[plane]);
  }
  return picture;
}

}  // namespace

Picture interpolate(const ColourMesh& mesh, int width, int height) {
  return draw(mesh, width, height, interpolate_triangle);
}

Picture warp(const ColourMesh& mesh, int width, int height) {
  return draw(mesh, width, height, warp_triangle);
}

Yuv colour_at(const Picture& picture, GridPoint point) {
  const int x = std::clamp(point.x, 0, picture.width() - 1);
  const int y = std::clamp(point.y, 0, picture.height() - 1);
  return {picture.planes[0].row(y)[x], picture.planes[1].row(y / 2)[x / 2],
          picture.planes[2].row(y / 2)[x / 2]};
}

}  // namespace kdt
