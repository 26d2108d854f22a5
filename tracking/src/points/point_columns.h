#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "kdt/error.h"
#include "kdt_support/table_reader.h"

namespace kdt::points {

struct ScaledColumn {
  std::size_t index = 0;
  /// Converts its numbers to the unit of x, or to that unit per second.
  double factor = 1;
};

/// What the header of a table of points means.
struct PointColumns {
  /// Throws Error for a column that is missing, or a unit that does not convert.
  PointColumns(const TableReader& table, bool with_radii, const WarningHandler& warn);

  std::size_t id;
  ScaledColumn x;
  ScaledColumn y;
  /// Both or neither.
  std::optional<ScaledColumn> vx;
  std::optional<ScaledColumn> vy;
  std::optional<ScaledColumn> radius;
  /// If there are no velocities: a column that looks as if it were meant for one.
  std::optional<std::string> unread_velocity;
};

}  // namespace kdt::points
