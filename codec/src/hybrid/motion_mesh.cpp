#include "hybrid/motion_mesh.h"

#include <cstdlib>

namespace kdt {
namespace {

/// Halves round away from zero, and the result is limited to max_offset.
int quotient(std::int64_t numerator, std::int64_t denominator) {
  const auto size =
      std::min<std::int64_t>(round_divide(std::abs(numerator), std::abs(denominator)), max_offset);
  return static_cast<int>(size) * sign_of(numerator) * sign_of(denominator);
}

/// Times numerator over denominator.
Offset scaled(const Offset& offset, std::int64_t numerator, int denominator) {
  if (denominator == 0) return {};
  return {quotient(offset.x * numerator, denominator), quotient(offset.y * numerator, denominator)};
}

/// Perspective makes a vehicle gain speed as it comes near. So where a path is known at three times
/// around the one asked for, it is the parabola through them, if it may curve. Otherwise it is the
/// straight line towards the nearer reference.
Offset offset_at(const OffsetPair& pair, const Times& times, int time, bool may_curve) {
  constexpr int longest_curve = 128;
  const int t = time - times.own;
  const int a = times.references[0] - times.own;
  const int b = times.references[1] - times.own;
  if (may_curve && a != b && t >= std::min(a, b) && t <= std::max(b, 0) &&
      std::max(-a, std::abs(b)) <= longest_curve) {
    const std::int64_t first = std::int64_t{t} * (t - b) * b;
    const std::int64_t second = std::int64_t{t} * (t - a) * a;
    const std::int64_t whole = std::int64_t{a} * b * (a - b);
    return {quotient(first * pair[0].x - second * pair[1].x, whole),
            quotient(first * pair[0].y - second * pair[1].y, whole)};
  }
  return std::abs(b - t) < std::abs(a - t) ? scaled(pair[1], t, b) : scaled(pair[0], t, a);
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

MotionMesh MotionMesh::advanced_to(const Times& new_times, bool may_curve) const {
  MotionMesh next = *this;
  next.times = new_times;
  std::vector<GridDelaunay::Vertex> moves;
  for (const int id : ids()) {
    const Offset travelled = offset_at(offsets[id], times, new_times.own, may_curve);
    for (int k = 0; k < 2; ++k) {
      // Scaling by one limits the difference to max_offset.
      next.offsets[id][k] = scaled(
          offset_at(offsets[id], times, new_times.references[k], may_curve) - travelled, 1, 1);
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
