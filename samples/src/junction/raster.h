#pragma once

#include <array>

#include "junction/vec.h"

namespace kdt::junction {

/// The pixels from (left, top) up to but not including (right, bottom).
struct Area {
  int left = 0;
  int top = 0;
  int right = 0;
  int bottom = 0;
};

/// Calls `visit(x, y, weights)` for each pixel of `clip` whose centre is in the triangle, with its
/// barycentric weights. Only x and y of the corners are used.
template <class Visit>
void fill_triangle(Vec a, Vec b, Vec c, const Area& clip, Visit visit) {
  const float area = (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y);
  if (std::abs(area) < 1e-4f) return;
  const Vec per_column = Vec{b.y - c.y, c.y - a.y, a.y - b.y} * (1 / area);
  const Vec per_row = Vec{c.x - b.x, a.x - c.x, b.x - a.x} * (1 / area);
  const auto first_pixel = [](float edge, int low, int high) {
    return static_cast<int>(std::ceil(std::clamp<float>(edge - 0.5f, low, high)));
  };
  const int bottom = first_pixel(std::max({a.y, b.y, c.y}), clip.top, clip.bottom);
  for (int y = first_pixel(std::min({a.y, b.y, c.y}), clip.top, clip.bottom); y < bottom; ++y) {
    const float level = y + 0.5f;
    float left = 1e9f;
    float right = -1e9f;
    for (auto [from, to] : {std::array{a, b}, std::array{b, c}, std::array{c, a}}) {
      // Neighbouring triangles must compute their shared side alike, or cracks open.
      if (from.y > to.y) std::swap(from, to);
      if (level < from.y || level >= to.y) continue;
      const float x = from.x + (to.x - from.x) * (level - from.y) / (to.y - from.y);
      left = std::min(left, x);
      right = std::max(right, x);
    }
    const Vec row = Vec{1, 0, 0} + per_row * (level - a.y);
    const int end = first_pixel(right, clip.left, clip.right);
    for (int x = first_pixel(left, clip.left, clip.right); x < end; ++x) {
      visit(x, y, row + per_column * (x + 0.5f - a.x));
    }
  }
}

/// The camera on its pole.
class View {
 public:
  static constexpr Vec eye{-14, -20, 14};

  View(int width, int height)
      : centre_{width / 2.0f, height / 2.0f},
        focal_px_(std::max(0.86f * width, 1.5f * height)),
        forward_(unit(Vec{-1, 2.6f, 0} - eye)),
        right_(unit(cross(forward_, {0, 0, 1}))),
        down_(cross(forward_, right_)) {}

  /// Pixel coordinates, with the reciprocal of the depth as z.
  Vec project(Vec point) const {
    const Vec ray = point - eye;
    const float nearness = 1 / dot(ray, forward_);
    return centre_ + Vec{dot(ray, right_) * focal_px_, dot(ray, down_) * focal_px_, 1} * nearness;
  }

  /// The direction of a pixel, scaled to a depth of 1.
  Vec ray(float x, float y) const {
    return forward_ + (right_ * (x - centre_.x) + down_ * (y - centre_.y)) * (1 / focal_px_);
  }

 private:
  Vec centre_;
  float focal_px_;
  Vec forward_;
  Vec right_;
  Vec down_;
};

}  // namespace kdt::junction
