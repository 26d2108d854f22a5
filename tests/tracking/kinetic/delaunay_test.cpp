#include "kinetic/delaunay.h"

#include <catch2/catch.hpp>

#include "tracking/kinetic/reference.h"

namespace {

using kdt::GridDelaunay;
using kdt::GridPoint;
using namespace kdt::testing;

PointsById points_of(const GridDelaunay& mesh) {
  PointsById points;
  for (int id = 0; id < mesh.id_limit(); ++id)
    if (mesh.contains(id)) points[id] = {1.0 * mesh.point(id).x, 1.0 * mesh.point(id).y};
  return points;
}

GridDelaunay rebuilt(GridDelaunay mesh) {
  mesh.rebuild();
  return mesh;
}

/// Inserts, removes and moves points within a box, so small that they often tie.
void edit_at_random(GridDelaunay& mesh, Random& random, int id_count, GridPoint box) {
  const auto anywhere = [&] {
    return GridPoint{random.between(0, box.x), random.between(0, box.y)};
  };
  for (int edit = random.between(0, 3); edit > 0; --edit) {
    const int id = random.between(0, id_count - 1);
    if (!mesh.contains(id)) {
      mesh.insert(id, anywhere(), random.between(-1, id_count));
    } else if (random.one_in(2)) {
      mesh.remove(id);
    }
  }
  const int rarity = random.between(1, 12);
  const int reach = std::max(1, box.x / random.between(2, 200));
  std::vector<GridDelaunay::Vertex> moves;
  for (int id = 0; id < id_count; ++id) {
    if (!mesh.contains(id) || !random.one_in(rarity)) continue;
    const GridPoint from = mesh.point(id);
    moves.push_back({id,
                     {std::clamp(from.x + random.between(-reach, reach), 0, box.x),
                      std::clamp(from.y + random.between(-reach, reach), 0, box.y)}});
  }
  mesh.move(moves);
}

}  // namespace

TEST_CASE("steps, insertions and removals give CGAL's triangulation", "[property]") {
  const GridPoint box = GENERATE(GridPoint{2, 2}, GridPoint{9, 0}, GridPoint{12, 1},
                                 GridPoint{7, 7}, GridPoint{30, 30}, GridPoint{1 << 29, 1 << 29});
  const int id_count = GENERATE(3, 5, 12, 70);
  Random random(box.x + id_count);
  GridDelaunay mesh;
  for (int frame = 0; frame < 500 * effort(); ++frame) {
    edit_at_random(mesh, random, id_count, box);
    CAPTURE(box.x, box.y, id_count, frame);
    REQUIRE(mesh.edges() == cgal_edges(points_of(mesh)));
  }
}

TEST_CASE("queries do not depend on how the mesh was reached") {
  Random random(1);
  GridDelaunay mesh;
  std::vector<int> ours;
  std::vector<int> fresh_ones;
  for (int frame = 0; frame < 1000; ++frame) {
    edit_at_random(mesh, random, 40, {8, 8});
    const GridDelaunay fresh = rebuilt(mesh);
    REQUIRE(mesh.triangles() == fresh.triangles());
    const int id = random.between(0, 39);
    REQUIRE(mesh.neighbours(id, ours) == fresh.neighbours(id, fresh_ones));
    REQUIRE(ours == fresh_ones);

    const GridPoint probe{random.between(-1, 9), random.between(-1, 9)};
    std::optional<GridDelaunay::Triangle> first_containing;
    for (const auto& triangle : mesh.triangles()) {
      const auto side = [&](int from, int to) {
        return orientation(mesh.point(triangle[from]), mesh.point(triangle[to]), probe);
      };
      if (!first_containing && std::min({side(0, 1), side(1, 2), side(2, 0)}) >= 0)
        first_containing = triangle;
    }
    REQUIRE(mesh.locate(probe, id) == first_containing);
  }
}

TEST_CASE("the neighbours at a point are those that CGAL gives a vertex there", "[property]") {
  const GridPoint box = GENERATE(GridPoint{9, 0}, GridPoint{12, 1}, GridPoint{7, 7});
  const int id_count = GENERATE(3, 30);
  Random random(box.x + id_count);
  GridDelaunay mesh;
  for (int frame = 0; frame < 300; ++frame) {
    edit_at_random(mesh, random, id_count, box);
    const GridPoint probe{random.between(-2, box.x + 2), random.between(-1, box.y + 1)};
    PointsById points = points_of(mesh);
    const kdt::Point place{1.0 * probe.x, 1.0 * probe.y};
    std::vector<int> expected;
    for (const auto& [id, point] : points)
      if (point == place && mesh.in_mesh(static_cast<int>(id)))
        expected.push_back(static_cast<int>(id));
    points[id_count] = place;
    for (const auto& [low, high] : cgal_edges(points))
      if (high == id_count) expected.push_back(low);
    REQUIRE(mesh.neighbours_at(probe) == expected);
  }
}

TEST_CASE("neighbours turn left, and stop at the hull") {
  const std::vector<GridDelaunay::Vertex> vertices{{0, {0, 0}}, {1, {8, 0}}, {2, {8, 8}},
                                                   {3, {0, 8}}, {7, {4, 4}}, {9, {4, 4}}};
  const GridDelaunay mesh(vertices);
  std::vector<int> neighbours;
  CHECK(mesh.neighbours(7, neighbours));
  CHECK(neighbours == std::vector{0, 1, 2, 3});
  CHECK_FALSE(mesh.neighbours(1, neighbours));
  CHECK(neighbours == std::vector{2, 7, 0});
  CHECK(mesh.contains(9));
  CHECK_FALSE(mesh.in_mesh(9));
}

TEST_CASE("doubles that are cocircular but for rounding give CGAL's triangulation") {
  for (const double offset : {0.0, 0.3, 5e6}) {
    PointsById points;
    std::vector<kdt::Delaunay<kdt::Point>::Vertex> vertices;
    for (int id = 0; id < 400; ++id) {
      const int row = id / 20;
      points[id] = {offset + 0.1 * (id % 20) + 0.1 * row, offset + 0.1 * row - 0.1 * (id % 20)};
      vertices.push_back({id, points[id]});
    }
    CHECK(kdt::Delaunay<kdt::Point>(vertices).edges() == cgal_edges(points));
  }
}
