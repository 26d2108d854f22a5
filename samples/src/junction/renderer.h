#pragma once

#include <vector>

#include "junction/light.h"
#include "junction/raster.h"
#include "junction/script.h"
#include "kdt/frame.h"

namespace kdt::junction {

/// Draws the street once, and then for each picture only the areas where something moves.
class Renderer {
 public:
  Renderer(int width, int height);

  /// A noiseless BT.709 picture in limited range.
  Picture render(const std::vector<Actor>& actors, bool main_road_green);

 private:
  struct Sample {
    /// The reciprocal of the depth.
    float nearness = 0;
    Rgb colour{};
    /// The colour that the ground takes in a vehicle's shadow.
    Rgb shaded{};
    bool is_ground = false;
  };

  Renderer(int width, int height, const Model& street);

  Sample& at(int x, int y) { return samples_[static_cast<std::size_t>(y) * whole_.right + x]; }
  void draw_ground();
  void draw(const Part& part, const Placement& placement);
  void draw_shadow(const Model& model, const Placement& placement, Vec size);
  /// The pixels of the picture that a model or its shadow can touch, in whole chroma blocks.
  Area area_of(const Part& part, const Placement& placement) const;
  Area area_around(Vec size, const Placement& placement) const;
  void develop(const Area& area, Picture& picture);
  void restore(const Area& area);

  /// Samples along each side of a pixel.
  int oversampling_;
  Picture street_picture_;
  Area whole_;
  View view_;
  ShadowMap shadows_;
  std::vector<Sample> samples_;
  std::vector<Sample> street_samples_;
};

}  // namespace kdt::junction
