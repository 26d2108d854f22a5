#pragma once

#include <array>
#include <vector>

#include "format/raster.h"
#include "kdt/frame.h"
#include "kinetic/delaunay.h"

namespace kdt {

using Yuv = std::array<int, 3>;

/// A colour may overshoot, since the best fit to an edge often does.
inline constexpr int lowest_vertex_colour = -128;
inline constexpr int highest_vertex_colour = 383;
/// Ids 0 to 3 are the picture's corners, which never move or die.
inline constexpr int corner_count = 4;
inline constexpr int max_colour_vertices = 1 << 21;

struct ColourVertex {
  Yuv colour{128, 128, 128};
  /// Its last step, which predicts the next.
  GridPoint step{};
  /// Where it was in the key picture, and its colour there, for warping.
  GridPoint origin{};
  Yuv origin_colour{128, 128, 128};
};

/// What mesh mode carries from one frame to the next. Vertices lie on whole pixels from (0, 0) to
/// (width, height), both included.
struct ColourMesh {
  /// The four grey corners from which a key picture starts.
  ColourMesh(int picture_width, int picture_height);

  /// The ids in use, ascending.
  std::vector<int> ids() const;
  RasterTriangle corners(const GridDelaunay::Triangle& triangle) const;
  GridPoint clamp(GridPoint point) const;
  /// Adds vertices under the lowest free ids, and returns those. Each takes its origin from the
  /// mesh as it was before the call.
  std::vector<int> add(const std::vector<GridPoint>& points);
  /// Makes the present picture the one that later pictures warp from.
  void mark_as_key();

  int width;
  int height;
  GridDelaunay shape;
  /// By id.
  std::vector<ColourVertex> vertices;
  Picture key_picture;
};

}  // namespace kdt
