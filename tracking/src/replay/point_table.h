#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kdt/discs.h"

namespace kdt::replay {

struct PointTable {
  /// Whole numbers by value, then other names by their bytes.
  std::vector<std::string> names;
  /// In the same order. Their ids index the names.
  std::vector<MovingDisc> discs;
};

/// Reads id, x, y and, if they are there, vx and vy. Radii are read only if asked for, and must
/// then fit any container.
PointTable read_point_table(const std::string& path, bool with_radii,
                            const std::optional<Circle>& container);

}  // namespace kdt::replay
