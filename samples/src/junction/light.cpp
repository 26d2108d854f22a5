#include "junction/light.h"

#include "junction/raster.h"

namespace kdt::junction {
namespace {

constexpr Vec sun_colour{1.42f, 1.29f, 1.08f};
constexpr Vec sky_light{0.40f, 0.47f, 0.60f};
constexpr Vec ground_light{0.30f, 0.28f, 0.25f};

constexpr Vec map_corner{-35, -30, 0};
constexpr float map_side_m = 125;

Vec surroundings(Vec direction) {
  const Vec sky = mix({0.95f, 1.0f, 1.05f}, {0.35f, 0.55f, 0.95f}, ramp(direction.z, 0, 0.8f));
  return mix(grey(0.14f), sky, ramp(direction.z, -0.12f, 0.08f));
}

/// Compresses highlights and applies a gamma of 2, in steps of the light up to where it clips.
class ToneCurve {
 public:
  ToneCurve() {
    for (int step = 0; step < steps; ++step) {
      const float light = (step + 0.5f) * brightest / steps;
      levels_[step] = static_cast<std::uint8_t>(255 * std::sqrt(1.3f * light / (1 + 0.5f * light)));
    }
  }

  std::uint8_t operator()(float light) const {
    return levels_[std::clamp(static_cast<int>(light * (steps / brightest)), 0, steps - 1)];
  }

 private:
  static constexpr int steps = 8192;
  static constexpr float brightest = 1.25f;

  std::array<std::uint8_t, steps> levels_{};
};

}  // namespace

Rgb shade(const Material& material, Vec point, Vec normal, float sunlight) {
  const Vec to_eye = View::eye - point;
  const float distance = std::sqrt(dot(to_eye, to_eye));
  const Vec light = mix(ground_light, sky_light, 0.5f + 0.5f * normal.z) +
                    sun_colour * (sunlight * std::max(dot(normal, sun), 0.0f));
  Vec colour = material.albedo * light + material.glow;
  if (material.gloss > 0) {
    const Vec view = to_eye * (1 / distance);
    const float facing = std::abs(dot(normal, view));
    const Vec mirrored = normal * (2 * facing) - view;
    const float grazing = (1 - facing) * (1 - facing);
    const float glint = sunlight * ramp(dot(mirrored, sun), 0.93f, 1);
    colour = colour + (surroundings(mirrored) * (0.07f + 0.3f * grazing * grazing) +
                       sun_colour * (0.5f * glint * glint)) *
                          material.gloss;
  }
  colour = mix(colour, {0.55f, 0.62f, 0.72f}, 0.12f * ramp(distance, 25, 130));
  static const ToneCurve develop;
  return {develop(colour.x), develop(colour.y), develop(colour.z)};
}

ShadowMap::ShadowMap(const Model& scenery, int side_px)
    : side_px_(side_px), heights_(static_cast<std::size_t>(side_px) * side_px) {
  for (const Part& part : scenery) {
    for (const auto& corners : part.triangles) {
      const Vec a = to_map(part.points[corners[0]]);
      const Vec b = to_map(part.points[corners[1]]);
      const Vec c = to_map(part.points[corners[2]]);
      fill_triangle(a, b, c, {0, 0, side_px, side_px}, [&](int x, int y, Vec weights) {
        float& height = heights_[y * side_px + x];
        height = std::max(height, dot(weights, {a.z, b.z, c.z}));
      });
    }
  }
}

Vec ShadowMap::to_map(Vec point) const {
  return (shadow_of(point) - map_corner) * (side_px_ / map_side_m) + Vec{0, 0, point.z};
}

float ShadowMap::sunlight(Vec point) const {
  const Vec spot = to_map(point) - Vec{0.5f, 0.5f, 0};
  if (!within(spot.x, 0, side_px_ - 1) || !within(spot.y, 0, side_px_ - 1)) return 1;
  const int x = static_cast<int>(spot.x);
  const int y = static_cast<int>(spot.y);
  // The margin keeps a sloping surface from shading itself.
  const float clear_height = point.z + 4 * map_side_m / side_px_;
  const auto along = [&](int row) {
    const float* heights = &heights_[row * side_px_ + x];
    return (heights[0] < clear_height ? x + 1 - spot.x : 0) +
           (heights[1] < clear_height ? spot.x - x : 0);
  };
  return along(y) * (y + 1 - spot.y) + along(y + 1) * (spot.y - y);
}

}  // namespace kdt::junction
