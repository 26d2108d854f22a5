#include "mesh_encoder/triangle_moments.h"

#include "format/raster.h"

namespace kdt {
namespace {

/// Sums of 1, x and y, each times something.
using Affine = std::array<double, 3>;

double dot(const Affine& a, const Affine& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/// Each corner's weight as a function of the offset from the first corner.
std::array<Affine, 3> corner_weights(const std::array<GridPoint, 3>& corners) {
  const double bx = corners[1].x - corners[0].x;
  const double by = corners[1].y - corners[0].y;
  const double cx = corners[2].x - corners[0].x;
  const double cy = corners[2].y - corners[0].y;
  const double per_area = 1 / (bx * cy - by * cx);
  const Affine b{0, cy * per_area, -cx * per_area};
  const Affine c{0, -by * per_area, bx * per_area};
  return {Affine{1, -b[1] - c[1], -b[2] - c[2]}, b, c};
}

}  // namespace

double TriangleMoments::error(const std::array<Colour3, 3>& colours) const {
  double sum = energy;
  for (int plane = 0; plane < 3; ++plane) {
    const Affine values{colours[0][plane], colours[1][plane], colours[2][plane]};
    for (int k = 0; k < 3; ++k) {
      sum += values[k] * (dot(gram_of(plane)[k], values) - 2 * target[plane][k]);
    }
  }
  return sum;
}

MomentTables::MomentTables(const Picture& picture) {
  for (int plane = 0; plane < 3; ++plane) {
    const Plane& source = picture.planes[plane];
    sums_[plane] = Grid<Sums>(source.width() + 1, source.height());
    for (int y = 0; y < source.height(); ++y) {
      Sums running;
      for (int x = 0; x < source.width(); ++x) {
        const int sample = source.row(y)[x];
        running.samples += sample;
        running.squares += sample * sample;
        running.times_column += sample * x;
        sums_[plane](x + 1, y) = running;
      }
    }
  }
}

TriangleMoments MomentTables::moments(const std::array<GridPoint, 3>& corners) const {
  TriangleMoments result;
  add_planes(corners, 0, 1, result);
  add_planes(corners, 1, 3, result);
  return result;
}

void MomentTables::add_planes(const std::array<GridPoint, 3>& corners, int first_plane,
                              int end_plane, TriangleMoments& moments) const {
  // In half pixels, as the renderer samples them.
  const SampleLattice lattice =
      first_plane == 0 ? SampleLattice{{0, 0}, {2, 2}} : SampleLattice{{1, 1}, {4, 4}};
  const double step = static_cast<double>(lattice.step.x) / 2;
  const double x_of_column_0 = static_cast<double>(lattice.origin.x) / 2 - corners[0].x;
  const double y_of_row_0 = static_cast<double>(lattice.origin.y) / 2 - corners[0].y;
  RasterTriangle doubled;
  for (int k = 0; k < 3; ++k) doubled[k] = {2 * corners[k].x, 2 * corners[k].y};

  std::array<Affine, 3> positions{};
  std::array<Affine, 3> samples{};
  for_each_span(doubled, lattice, [&](int row, int first, int end) {
    const double count = end - first;
    const double x = x_of_column_0 + step * (first + end - 1) / 2;
    const double y = y_of_row_0 + step * row;
    positions[0] = {positions[0][0] + count, positions[0][1] + count * x,
                    positions[0][2] + count * y};
    positions[1][1] += count * (x * x + step * step * (count * count - 1) / 12);
    positions[1][2] += count * x * y;
    positions[2][2] += count * y * y;
    for (int plane = first_plane; plane < end_plane; ++plane) {
      const Sums& before = sums_[plane](first, row);
      const Sums& after = sums_[plane](end, row);
      const double sum = after.samples - before.samples;
      samples[plane][0] += sum;
      samples[plane][1] += x_of_column_0 * sum +
                           step * static_cast<double>(after.times_column - before.times_column);
      samples[plane][2] += y * sum;
      moments.energy += after.squares - before.squares;
    }
  });
  positions[1][0] = positions[0][1];
  positions[2][0] = positions[0][2];
  positions[2][1] = positions[1][2];

  const auto weights = corner_weights(corners);
  for (int k = 0; k < 3; ++k) {
    const Affine weighted{dot(positions[0], weights[k]), dot(positions[1], weights[k]),
                          dot(positions[2], weights[k])};
    for (int j = 0; j < 3; ++j) moments.gram[first_plane][k][j] = dot(weighted, weights[j]);
    for (int plane = first_plane; plane < end_plane; ++plane) {
      moments.target[plane][k] = dot(samples[plane], weights[k]);
    }
  }
}

}  // namespace kdt
