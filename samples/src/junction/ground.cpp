#include "junction/street.h"

namespace kdt::junction {
namespace {

constexpr float kerb_width_m = 0.28f;

/// The distance beyond the kerb; negative on the road.
float off_road_m(float x, float y) {
  const float east = std::abs(x) - road_half_width_m;
  const float north = std::abs(y) - road_half_width_m;
  if (east >= corner_radius_m || north >= corner_radius_m) return std::min(east, north);
  return corner_radius_m - std::hypot(corner_radius_m - east, corner_radius_m - north);
}

/// `along` counts outwards from the centre, and `across` is positive in the lane that leads in.
bool is_marked(float along, float across) {
  if (within(along, crossing_near_m, crossing_far_m))
    return std::abs(across) < 3.5f && fraction(across + 0.25f) < 0.5f;
  if (within(along, stop_line_m - 0.4f, stop_line_m)) return within(across, -0.07f, 4.05f);
  if (along < stop_line_m) return false;
  if (std::abs(across) < 0.07f) return along < 26 || fraction(along / 5) < 0.55f;
  const float from_lane = std::abs(across - lane_offset_m);
  const bool arrow = (within(along, 15.5f, 17) && from_lane < 0.3f * (along - 15.5f)) ||
                     (within(along, 16.9f, 19.5f) && from_lane < 0.09f);
  return arrow || within(std::abs(across), 3.93f, 4.05f);
}

Vec asphalt(float x, float y, float off_road) {
  const bool main_road = std::abs(x) > std::abs(y);
  const float along = std::abs(main_road ? x : y);
  const float across = main_road ? y * std::copysign(1.0f, x) : -x * std::copysign(1.0f, y);
  const float grain = noise(x * 14, y * 14);
  float level = 0.082f + 0.022f * noise(x * 0.2f, y * 0.2f) + 0.012f * noise(x * 1.3f, y * 1.3f) +
                0.018f * grain;
  const float from_wheels = std::abs(std::abs(std::abs(across) - lane_offset_m) - 0.8f);
  const float streaks = noise(along * 0.15f, across * 4);
  level *= 1 - 0.22f * streaks * ramp(from_wheels, 0.55f, 0) * ramp(along, 3, 9);
  level *= 1 - 0.25f * ramp(off_road, -0.5f, 0);
  if (within(x, -19, -14.5f) && within(y, 0.7f, 2.6f)) level *= 0.8f;
  if (within(x, 0.9f, 3.1f) && within(y, 21, 27)) level *= 0.82f;
  const float crack = noise(x * 0.3f + 9, y * 0.3f) + 0.08f * noise(x * 2.5f, y * 2.5f) - 0.5f;
  if (std::abs(crack) < 0.004f && noise(x * 0.15f, y * 0.15f + 5) > 0.6f) level *= 0.65f;
  const float from_manhole = std::min(std::hypot(x + 3.4f, y + 4.6f), std::hypot(x - 5, y - 0.4f));
  if (from_manhole < 0.45f) level *= from_manhole > 0.36f ? 0.5f : 0.75f;

  const Vec road = Vec{1, 1, 1.05f} * level;
  if (!is_marked(along, across)) return road;
  const float wear = ramp(0.6f * noise(x * 2.2f, y * 2.2f) + 0.4f * grain, 0.55f, 0.95f);
  return mix({0.62f, 0.62f, 0.6f}, road, 0.08f + 0.6f * wear);
}

Vec paving(float x, float y) {
  constexpr float slabs_per_m = 1.4f;
  const float u = x * slabs_per_m;
  const float v = y * slabs_per_m;
  const float joint = std::min(fraction(u), fraction(v)) < 0.06f ? 0.72f : 1;
  return Vec{0.30f, 0.275f, 0.245f} *
         (joint * (0.8f + 0.14f * cell_noise(u, v) + 0.18f * noise(x * 0.5f, y * 0.5f)));
}

Vec grass(float x, float y) {
  const float dryness = 0.6f * noise(x * 0.3f, y * 0.3f) + 0.4f * noise(x * 1.7f, y * 1.7f);
  return mix({0.045f, 0.105f, 0.022f}, {0.125f, 0.165f, 0.04f}, dryness) *
         (0.7f + 0.6f * noise(x * 11, y * 11));
}

}  // namespace

Material ground_at(float x, float y) {
  const float off_road = off_road_m(x, y);
  if (off_road < 0) return {asphalt(x, y, off_road)};
  if (off_road < 0.08f) return {grey(0.13f)};
  if (off_road < kerb_width_m) return {grey(0.36f + 0.08f * cell_noise(x, y))};
  const bool square = x > 0 && y > 0;
  if (off_road < pavement_width_m || square) return {paving(x, y)};
  if (off_road < pavement_width_m + 0.12f) return {grey(0.33f)};
  return {grass(x, y)};
}

}  // namespace kdt::junction
