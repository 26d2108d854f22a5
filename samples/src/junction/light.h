#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "junction/model.h"

namespace kdt::junction {

/// The unit vector towards the sun.
inline constexpr Vec sun{-0.56f, 0.16f, 0.813f};

/// Where the shadow of a point falls on the ground.
constexpr Vec shadow_of(Vec point) { return point - sun * (point.z / sun.z); }

using Rgb = std::array<std::uint8_t, 3>;

/// The colour that the camera records for a surface which gets `sunlight` (0 to 1) of the sun.
Rgb shade(const Material& material, Vec point, Vec normal, float sunlight);

/// The shadows of everything that stands still.
class ShadowMap {
 public:
  ShadowMap(const Model& scenery, int side_px);
  /// The share of the sun that reaches a point.
  float sunlight(Vec point) const;

 private:
  Vec to_map(Vec point) const;

  int side_px_;
  /// For each spot on the ground, the height of the highest thing between it and the sun.
  std::vector<float> heights_;
};

}  // namespace kdt::junction
