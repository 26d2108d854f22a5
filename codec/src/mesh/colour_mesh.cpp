#include "mesh/colour_mesh.h"

#include "mesh/render.h"

namespace kdt {

ColourMesh::ColourMesh(int picture_width, int picture_height)
    : width(picture_width), height(picture_height), vertices(corner_count) {
  for (int id = 0; id < corner_count; ++id) shape.insert(id, {id % 2 * width, id / 2 * height});
}

std::vector<int> ColourMesh::ids() const {
  std::vector<int> result;
  result.reserve(shape.size());
  for (int id = 0; id < shape.id_limit(); ++id) {
    if (shape.contains(id)) result.push_back(id);
  }
  return result;
}

RasterTriangle ColourMesh::corners(const GridDelaunay::Triangle& triangle) const {
  RasterTriangle result;
  for (int k = 0; k < 3; ++k) result[k] = {shape.point(triangle[k]).x, shape.point(triangle[k]).y};
  return result;
}

GridPoint ColourMesh::clamp(GridPoint point) const {
  return {std::clamp(point.x, 0, width), std::clamp(point.y, 0, height)};
}

std::vector<int> ColourMesh::add(const std::vector<GridPoint>& points) {
  std::vector<ColourVertex> born(points.size());
  const bool after_key = key_picture.width() > 0;
  int hint = GridDelaunay::no_hint;
  for (std::size_t i = 0; after_key && i < points.size(); ++i) {
    // A newcomer moves with the nearest corner of its triangle; of equals, with the lowest id.
    const auto triangle = shape.locate(points[i], hint).value_or(GridDelaunay::Triangle{});
    hint = std::ranges::min(triangle, {}, [&](int id) {
      const GridPoint at = shape.point(id);
      const int dx = at.x - points[i].x;
      const int dy = at.y - points[i].y;
      return std::pair(dx * dx + dy * dy, id);
    });
    const ColourVertex& guide = vertices[hint];
    born[i].origin = clamp({points[i].x + guide.origin.x - shape.point(hint).x,
                            points[i].y + guide.origin.y - shape.point(hint).y});
    born[i].origin_colour = colour_at(key_picture, born[i].origin);
  }

  std::vector<int> new_ids;
  int id = corner_count;
  for (std::size_t i = 0; i < points.size(); ++i) {
    while (shape.contains(id)) ++id;
    shape.insert(id, points[i]);
    vertices.resize(shape.id_limit());
    vertices[id] = born[i];
    new_ids.push_back(id);
  }
  return new_ids;
}

void ColourMesh::mark_as_key() {
  for (const int id : ids()) {
    vertices[id].origin = shape.point(id);
    vertices[id].origin_colour = vertices[id].colour;
  }
  key_picture = interpolate(*this, width, height);
}

}  // namespace kdt
