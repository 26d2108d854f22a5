#include <algorithm>
#include <random>
#include <tuple>

#include <catch2/catch.hpp>

#include "codec/support/round_trip.h"
#include "format/raster.h"
#include "kdt/quality.h"
#include "mesh/render.h"
#include "mesh_encoder/triangle_moments.h"

using namespace kdt;
using namespace kdt::test;

namespace {

/// On a coarse lattice, so that many vertices are collinear, cocircular or on the border.
ColourMesh random_mesh(int width, int height, std::mt19937& random) {
  ColourMesh mesh(width, height);
  std::vector<GridPoint> points(random() % 30);
  for (GridPoint& point : points)
    point = mesh.clamp({static_cast<int>(random() % 16) * 3, static_cast<int>(random() % 16) * 2});
  mesh.add(points);
  return mesh;
}

}  // namespace

TEST_CASE("the triangles of a mesh share out the samples exactly") {
  std::mt19937 random(1);
  for (int round = 0; round < 200; ++round) {
    const ColourMesh mesh = random_mesh(1 + static_cast<int>(random() % 40),
                                        1 + static_cast<int>(random() % 30), random);
    Grid<int> owners(mesh.width, mesh.height);
    for (const auto& triangle : mesh.shape.triangles()) {
      for_each_span(mesh.corners(triangle), {}, [&](int row, int first, int end) {
        for (int column = first; column < end; ++column) {
          REQUIRE(owners.contains(column, row));
          ++owners(column, row);
        }
      });
    }
    REQUIRE(std::ranges::count(owners.values(), 1) == mesh.width * mesh.height);
  }
}

TEST_CASE("any mesh draws a plane as that plane, at any size") {
  std::mt19937 random(2);
  for (const int scale : {1, 3}) {
    ColourMesh mesh = random_mesh(41, 29, random);
    for (const int id : mesh.ids())
      mesh.vertices[id].colour[0] = 3 * mesh.shape.point(id).x + 3 * mesh.shape.point(id).y;
    const Plane luma = interpolate(mesh, 41 * scale, 29 * scale).planes[0];
    for (int at = 0; at < luma.width() * luma.height(); ++at) {
      // Source pixel 0 becomes pixels 0 to 2, with its centre at 1.
      const auto from_origin = [&](int place) { return std::max(place - scale / 2, 0); };
      REQUIRE(luma.samples()[at] ==
              (from_origin(at % luma.width()) + from_origin(at / luma.width())) * 3 / scale);
    }
  }
}

TEST_CASE("moments give the error of the drawn picture") {
  std::mt19937 random(3);
  const Picture source = *moving_shapes(45, 31, 1).frames[0].picture;
  ColourMesh mesh = random_mesh(45, 31, random);
  for (const int id : mesh.ids())
    mesh.vertices[id].colour = colour_at(source, mesh.shape.point(id));
  const MomentTables tables(source);
  double predicted = 0;
  for (const auto& triangle : mesh.shape.triangles()) {
    std::array<GridPoint, 3> corners;
    std::array<Colour3, 3> colours{};
    for (int k = 0; k < 3; ++k) {
      corners[k] = mesh.shape.point(triangle[k]);
      std::ranges::copy(mesh.vertices[triangle[k]].colour, colours[k].begin());
    }
    predicted += tables.moments(corners).error(colours);
  }
  const double samples = 45 * 31 + 2 * 23 * 16;
  CHECK(predicted / samples ==
        Approx(mean_squared_error(source, interpolate(mesh, 45, 31)).all).epsilon(0.01));
}

TEST_CASE("every selection decodes to the encoder's reconstruction, on any number of threads") {
  const Clip clip = moving_shapes(75, 51, 8);
  EncoderOptions options{.mode = CodecMode::mesh, .threads = 1, .points_per_pixel = 0.1};
  std::tie(options.selection, options.metric) =
      GENERATE(table<Selection, MatchMetric>({{Selection::fit, MatchMetric::mad},
                                              {Selection::sobel, MatchMetric::mad},
                                              {Selection::laplace, MatchMetric::msd},
                                              {Selection::roberts, MatchMetric::pdc},
                                              {Selection::robinson, MatchMetric::mad},
                                              {Selection::prewitt, MatchMetric::msd},
                                              {Selection::random, MatchMetric::pdc}}));
  const Coded coded = encode(clip, options);
  const Decoded decoded = decode(coded);
  CHECK(decoded.pictures() == coded.reconstruction);
  CHECK(psnr(clip, coded.reconstruction) > 23);
  CHECK(decoded.statistics.vertices / 8.0 == Approx(383).epsilon(0.1));
  options.threads = 2;
  CHECK(std::ranges::equal(coded.packets, encode(clip, options).packets, {}, &Packet::bytes,
                           &Packet::bytes));
}

TEST_CASE("mesh pictures of any size are coded") {
  const auto [width, height] = GENERATE(table<int, int>({{1, 1}, {2, 19}, {33, 1}, {7, 7}}));
  const Coded coded = encode(moving_shapes(width, height, 8),
                             {.mode = CodecMode::mesh,
                              .crf = GENERATE(0.0, 51.0),
                              .selection = GENERATE(Selection::fit, Selection::sobel)});
  CHECK(decode(coded).pictures() == coded.reconstruction);
}

TEST_CASE("by default each picture is drawn in the better way") {
  const Clip clip = moving_shapes(96, 64, 6);
  const Coded coded = encode(clip, {.mode = CodecMode::mesh, .selection = Selection::sobel});
  const auto interpolated = decode(coded, {.render = Render::interpolate}).pictures();
  const auto warped = decode(coded, {.render = Render::warp}).pictures();
  CHECK(interpolated[0] == warped[0]);
  CHECK(interpolated[5] != warped[5]);
  CHECK(psnr(clip, warped) == Approx(psnr(clip, interpolated)).margin(1.5));
  CHECK(psnr(clip, coded.reconstruction) >= std::max(psnr(clip, warped), psnr(clip, interpolated)));
  CHECK(decode(coded, {.wireframe = true}).pictures()[0] != warped[0]);
}

TEST_CASE("a fitted mesh is 5 dB above a sampled one that is no smaller") {
  const Clip clip = moving_shapes(96, 64, 12);
  const Coded fitted = encode(clip, {.mode = CodecMode::mesh, .crf = 26});
  const Coded sampled = encode(
      clip, {.mode = CodecMode::mesh, .points_per_pixel = 0.2, .selection = Selection::sobel});
  CHECK(fitted.bytes() <= sampled.bytes());
  CHECK(psnr(clip, fitted.reconstruction) > psnr(clip, sampled.reconstruction) + 5);
}
