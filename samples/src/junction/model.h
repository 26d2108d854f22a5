#pragma once

#include <array>
#include <functional>
#include <vector>

#include "junction/vec.h"

namespace kdt::junction {

struct Material {
  Vec albedo;
  /// From 0 for matt to 1 for glass.
  float gloss = 0;
  Vec glow;
};

/// The material at a point of a part, given that point and its normal in the model's own axes.
using Paint = std::function<Material(Vec point, Vec normal)>;

Paint plain(Vec albedo, float gloss = 0);

struct Part {
  std::vector<Vec> points;
  std::vector<Vec> normals;
  std::vector<std::array<int, 3>> triangles;
  Paint paint;
};

using Model = std::vector<Part>;

/// A box with flat faces.
Part block(Vec low, Vec high, Paint paint);
/// A smooth skin over closed rings with equal numbers of points.
Part loft(const std::vector<std::vector<Vec>>& rings, Paint paint);
/// A cylinder with flat ends.
Part tube(Vec from, Vec to, float radius, Paint paint);
Part ellipsoid(Vec centre, Vec radii, Paint paint);
void add_quad(Part& part, const std::array<Vec, 4>& corners, Vec normal);

/// Where a model stands. Its own x axis points forwards and its y axis to the left.
class Placement {
 public:
  Placement() = default;
  Placement(Vec position, float heading_rad)
      : position_(position), cosine_(std::cos(heading_rad)), sine_(std::sin(heading_rad)) {}

  Vec turn(Vec v) const { return {v.x * cosine_ - v.y * sine_, v.x * sine_ + v.y * cosine_, v.z}; }
  Vec place(Vec point) const { return position_ + turn(point); }

 private:
  Vec position_;
  float cosine_ = 1;
  float sine_ = 0;
};

}  // namespace kdt::junction
