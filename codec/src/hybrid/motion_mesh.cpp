#include "hybrid/motion_mesh.h"

#include <cstdlib>

namespace kdt {
namespace {

/// Times numerator over denominator. Halves round away from zero.
Offset scaled(const Offset& offset, int numerator, int denominator) {
  if (denominator == 0) return {};
  const auto scale = [&](int value) {
    const std::int64_t product = std::int64_t{value} * numerator;
    const auto size =
        std::min<std::int64_t>(round_divide(std::abs(product), std::abs(denominator)), max_offset);
    return static_cast<int>(size) * sign_of(product) * sign_of(denominator);
  };
  return {scale(offset.x), scale(offset.y)};
}

/// A vertex's path is the straight line towards the reference that is nearer to the time asked for.
Offset offset_at(const OffsetPair& pair, const Times& times, int time) {
  const int nearer = std::abs(times.references[1] - time) < std::abs(times.references[0] - time);
  return scaled(pair[nearer], time - times.own, times.references[nearer] - times.own);
}

}  // namespace

Offset Times::steady(const Offset& offset, int from_reference) const {
  if (!has_second()) return offset;
  return scaled(offset, references[1 - from_reference] - own, references[from_reference] - own);
}

MotionMesh::MotionMesh(int coded_width, int coded_height, const Times& picture_times)
    : width(coded_width), height(coded_height), times(picture_times), offsets(corner_count) {
  for (int id = 0; id < corner_count; ++id) shape.insert(id, {id % 2 * width, id / 2 * height});
}

MotionMesh MotionMesh::advanced_to(const Times& new_times) const {
  MotionMesh next = *this;
  next.times = new_times;
  std::vector<GridDelaunay::Vertex> moves;
  for (const int id : ids()) {
    const Offset travelled = offset_at(offsets[id], times, new_times.own);
    for (int k = 0; k < 2; ++k) {
      // Scaling by one limits the difference to max_offset.
      next.offsets[id][k] =
          scaled(offset_at(offsets[id], times, new_times.references[k]) - travelled, 1, 1);
    }
    const Offset pixels = scaled(travelled, 1, 4);
    if (id < corner_count || pixels == Offset{}) continue;
    const GridPoint target{shape.point(id).x + pixels.x, shape.point(id).y + pixels.y};
    if (target.x > 0 && target.y > 0 && target.x < width && target.y < height) {
      moves.push_back({id, target});
    } else {
      next.shape.remove(id);
    }
  }
  next.shape.move(moves);
  while (!next.shape.waiting().empty()) next.shape.remove(next.shape.waiting().back());
  return next;
}

std::vector<int> MotionMesh::ids() const {
  std::vector<int> result;
  result.reserve(shape.size());
  for (int id = 0; id < shape.id_limit(); ++id) {
    if (shape.contains(id)) result.push_back(id);
  }
  return result;
}

int MotionMesh::add(GridPoint point, const OffsetPair& pair, int least_id) {
  int id = least_id;
  while (shape.contains(id)) ++id;
  shape.insert(id, point);
  offsets.resize(shape.id_limit());
  offsets[id] = pair;
  return id;
}

bool MotionMesh::has_vertex_at(GridPoint point, int hint) const {
  const auto triangle = shape.locate(point, hint);
  return triangle &&
         std::ranges::any_of(*triangle, [&](int id) { return shape.point(id) == point; });
}

RasterTriangle MotionMesh::corners(const GridDelaunay::Triangle& triangle) const {
  RasterTriangle result;
  for (int k = 0; k < 3; ++k) result[k] = {shape.point(triangle[k]).x, shape.point(triangle[k]).y};
  return result;
}

}  // namespace kdt
