#pragma once

/// The syntax of a mesh-mode picture. Coding it also applies it to the mesh.

#include <functional>
#include <optional>
#include <vector>

#include "format/range_coder.h"
#include "format/symbols.h"
#include "mesh/colour_mesh.h"

namespace kdt {

struct MeshSettings {
  int luma_step = 1;
  int chroma_step = 1;
  /// Vertices are born on multiples of this, or on the right or bottom border.
  int lattice = 1;

  int step(int plane) const { return plane == 0 ? luma_step : chroma_step; }
};

/// How the vertices differ from the previous picture's. A reader passes an empty one.
struct ShapeChange {
  /// By id: the vertex's step, or nothing if it dies.
  std::vector<std::optional<GridPoint>> steps;
  std::vector<GridPoint> births;
};

/// A vertex whose colour is about to be coded, as `prediction + level * step` in each plane.
struct ColourQuestion {
  int id = 0;
  bool newborn = false;
  Yuv prediction{};
  /// What the levels would cost, in bits.
  std::function<float(const Yuv& levels)> price;
};

/// Lets the encoder choose each vertex's levels when its prediction is known.
using ChooseLevels = std::function<Yuv(const ColourQuestion&)>;

struct ColourModels {
  NumberModel luma;
  /// By plane, then by whether the level of the plane before is zero.
  std::array<std::array<NumberModel, 2>, 2> chroma;
};

/// Everything that adapts. A key picture starts from a fresh one.
class MeshSyntax {
 public:
  const MeshSettings& settings() const { return settings_; }

  /// Key pictures only.
  template <class Coder>
  void code_settings(Coder& coder, const MeshSettings& settings);
  /// Deaths and steps. Not in key pictures.
  template <class Coder>
  void code_motion(Coder& coder, ColourMesh& mesh, const ShapeChange& change);
  /// Returns the newborn's ids.
  template <class Coder>
  std::vector<int> code_births(Coder& coder, ColourMesh& mesh, const ShapeChange& change, bool key);
  template <class Coder>
  void code_colours(Coder& coder, ColourMesh& mesh, const std::vector<int>& newborn, bool key,
                    const ChooseLevels& choose);
  /// Whether warping draws this picture better. Not in key pictures.
  template <class Coder>
  bool code_prefers_warp(Coder& coder, bool value) {
    return coder.bit(prefers_warp_, value);
  }

 private:
  MeshSettings settings_;
  std::array<BitModel, 6> dies_;
  std::array<BitModel, 6> moves_;
  /// By axis, then by whether anything guides the prediction.
  std::array<std::array<NumberModel, 2>, 2> step_;
  std::array<BitModel, 6> area_has_births_;
  /// By whether the picture is a key, then by how crowded the place is.
  std::array<std::array<BitModel, 3 * 4 * 7>, 2> birth_;
  std::array<BitModel, 6> recoloured_;
  /// For the newborn by how much their neighbours differ; the last is for recolouring.
  std::array<ColourModels, 7> colour_;
  BitModel prefers_warp_;
};

}  // namespace kdt
