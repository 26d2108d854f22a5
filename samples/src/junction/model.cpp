#include "junction/model.h"

#include <utility>

namespace kdt::junction {
namespace {

std::vector<Vec> circle(Vec centre, Vec first_axis, Vec second_axis) {
  constexpr int sides = 12;
  std::vector<Vec> ring;
  ring.reserve(sides);
  for (int side = 0; side < sides; ++side) {
    const float angle = 2 * pi * side / sides;
    ring.push_back(centre + first_axis * std::cos(angle) + second_axis * std::sin(angle));
  }
  return ring;
}

}  // namespace

Paint plain(Vec albedo, float gloss) {
  return [=](Vec, Vec) { return Material{albedo, gloss}; };
}

void add_quad(Part& part, const std::array<Vec, 4>& corners, Vec normal) {
  const int first = static_cast<int>(part.points.size());
  part.points.insert(part.points.end(), corners.begin(), corners.end());
  part.normals.insert(part.normals.end(), corners.size(), normal);
  part.triangles.push_back({first, first + 1, first + 2});
  part.triangles.push_back({first, first + 2, first + 3});
}

Part block(Vec low, Vec high, Paint paint) {
  Part part{.paint = std::move(paint)};
  const auto face = [&](Vec corner, Vec a, Vec b, Vec normal) {
    add_quad(part, {corner, corner + a, corner + a + b, corner + b}, normal);
  };
  const Vec x{high.x - low.x, 0, 0};
  const Vec y{0, high.y - low.y, 0};
  const Vec z{0, 0, high.z - low.z};
  face(low + z, x, y, {0, 0, 1});
  face(low, y, z, {-1, 0, 0});
  face(low, x, z, {0, -1, 0});
  face(low + x, y, z, {1, 0, 0});
  face(low + y, x, z, {0, 1, 0});
  return part;
}

Part loft(const std::vector<std::vector<Vec>>& rings, Paint paint) {
  Part part{.paint = std::move(paint)};
  for (const auto& ring : rings) part.points.insert(part.points.end(), ring.begin(), ring.end());
  const int around = static_cast<int>(rings.front().size());
  const int count = static_cast<int>(part.points.size());
  for (int point = 0; point + around < count; ++point) {
    const int next = point - point % around + (point + 1) % around;
    part.triangles.push_back({point, next, next + around});
    part.triangles.push_back({point, next + around, point + around});
  }
  part.normals.resize(count);
  for (const auto& [a, b, c] : part.triangles) {
    const Vec normal = cross(part.points[b] - part.points[a], part.points[c] - part.points[a]);
    for (const int corner : {a, b, c}) part.normals[corner] = part.normals[corner] + normal;
  }
  for (Vec& normal : part.normals) normal = unit(normal);
  return part;
}

Part tube(Vec from, Vec to, float radius, Paint paint) {
  const Vec axis = unit(to - from);
  const Vec u = unit(cross(axis, std::abs(axis.z) < 0.9f ? Vec{0, 0, 1} : Vec{1, 0, 0})) * radius;
  const Vec v = cross(axis, u);
  // Each rim is there twice so that the ends do not share its normals.
  return loft({circle(from, {}, {}), circle(from, u, v), circle(from, u, v), circle(to, u, v),
               circle(to, u, v), circle(to, {}, {})},
              std::move(paint));
}

Part ellipsoid(Vec centre, Vec radii, Paint paint) {
  constexpr int bands = 6;
  std::vector<std::vector<Vec>> rings;
  for (int band = 0; band <= bands; ++band) {
    const float angle = pi * band / bands;
    rings.push_back(circle(centre - Vec{0, 0, radii.z * std::cos(angle)},
                           {radii.x * std::sin(angle), 0, 0}, {0, radii.y * std::sin(angle), 0}));
  }
  return loft(rings, std::move(paint));
}

}  // namespace kdt::junction
