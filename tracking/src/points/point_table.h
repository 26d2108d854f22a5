#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kdt/discs.h"
#include "kdt/error.h"

namespace kdt::points {

struct PointTable {
  /// Whole numbers by value, then other names by their bytes.
  std::vector<std::string> names;
  /// In the same order. Their ids index the names.
  std::vector<MovingDisc> discs;
  /// A message, if the table is good only for time 0.
  std::optional<std::string> why_motion_is_unknown;
  bool has_velocities = false;
};

/// Reads id, x, y and, if they are there, vx and vy, all in the unit of x. Radii are read only if
/// asked for, and must then fit any container.
PointTable read_point_table(const std::string& path, bool with_radii,
                            const std::optional<Circle>& container, const WarningHandler& warn);

}  // namespace kdt::points
