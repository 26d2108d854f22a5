#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "format/raster.h"
#include "kinetic/delaunay.h"

namespace kdt {

/// A displacement. Its unit is a quarter of a pixel unless its name says otherwise.
struct Offset {
  int x = 0;
  int y = 0;

  bool operator==(const Offset&) const = default;
  Offset operator+(const Offset& other) const { return {x + other.x, y + other.y}; }
  Offset operator-(const Offset& other) const { return {x - other.x, y - other.y}; }
};

inline constexpr int max_offset = 1 << 13;

/// Where a point is in the picture's first and second reference.
using OffsetPair = std::array<Offset, 2>;

/// The places of a picture and its references in the order of distinct pictures since the key.
struct Times {
  int own = 0;
  std::array<int, 2> references{};

  bool has_second() const { return references[0] != references[1]; }
  bool lies_between() const { return references[1] > own; }
  /// What steady motion that gives `offset` to one reference gives to the other.
  Offset steady(const Offset& offset, int from_reference) const;
};

/// The sparse mesh that carries all of a picture's motion. Its first four vertices are the corners
/// of the coded picture; the others lie strictly inside, no two at one place.
struct MotionMesh {
  static constexpr int corner_count = 4;
  static constexpr int max_vertices = 1 << 14;

  MotionMesh() = default;
  /// Four corners at rest.
  MotionMesh(int coded_width, int coded_height, const Times& picture_times);

  /// This mesh with each vertex moved along its path to another time, where its offsets become
  /// predictions. A vertex dies if it leaves the picture or meets one with a lower id.
  MotionMesh advanced_to(const Times& new_times, bool may_curve) const;

  /// The ids in use, ascending.
  std::vector<int> ids() const;
  /// Returns the new vertex's id, the lowest free one from `least_id` on.
  int add(GridPoint point, const OffsetPair& pair, int least_id = corner_count);
  bool has_vertex_at(GridPoint point, int hint = GridDelaunay::no_hint) const;
  RasterTriangle corners(const GridDelaunay::Triangle& triangle) const;

  int width = 0;
  int height = 0;
  Times times;
  GridDelaunay shape;
  /// By id.
  std::vector<OffsetPair> offsets;
};

}  // namespace kdt
