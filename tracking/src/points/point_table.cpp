#include "points/point_table.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include <fmt/format.h>

#include "kdt_support/table_reader.h"
#include "kinetic/support.h"
#include "points/point_columns.h"
#include "site/place_columns.h"

namespace kdt::points {
namespace {

struct NaturalOrder {
  bool operator()(const std::string& a, const std::string& b) const {
    const auto key = [](const std::string& name) {
      const bool is_number = name.find_first_not_of("0123456789") == std::string::npos;
      return std::tuple(is_number ? name.size() : std::string::npos, std::string_view(name));
    };
    return key(a) < key(b);
  }
};

using Rows = std::map<std::string, MovingDisc, NaturalOrder>;

/// Programs that hold a table as an array of floats save the id 3 as 3.0.
Rows with_whole_ids(Rows rows) {
  Rows whole;
  for (const auto& [name, disc] : rows) {
    const std::size_t end = name.find_first_not_of("0123456789");
    if (end == 0 || end == std::string::npos || name.substr(end) != ".0") return rows;
    whole.emplace(name.substr(0, end), disc);
  }
  return whole;
}

}  // namespace

PointTable read_point_table(const std::string& path, bool with_radii,
                            const std::optional<Circle>& container, const WarningHandler& warn) {
  TableReader table(path, {.known_columns = {"id", "x", "y", "vx", "vy", "radius"}});
  const PointColumns columns(table, with_radii, warn);
  const auto number = [&](const std::optional<ScaledColumn>& column) {
    const double value = column ? table.number(column->index) * column->factor : 0;
    if (std::abs(value) > largest_magnitude) table.fail(fmt::format("{} is beyond 1e15", value));
    return value;
  };

  Rows rows;
  std::string last_id;
  while (table.next()) {
    const MovingDisc disc{.position = {number(columns.x), number(columns.y)},
                          .velocity = {number(columns.vx), number(columns.vy)},
                          .radius = number(columns.radius)};
    last_id = table.text(columns.id);
    if (last_id.empty()) table.fail("the id is missing");
    if (disc.radius < 0) table.fail("the radius is negative");
    if (container && !fits_inside(disc, *container))
      table.fail("the disc is not inside the container");
    if (!rows.emplace(last_id, disc).second) {
      table.fail(
          fmt::format("the id {:.40} is used twice; each point needs one row, and only "
                      "--kind hull reads tracks, from a file and not a pipe",
                      last_id));
    }
  }
  refuse_total(table, last_id);
  PointTable result{.has_velocities = columns.vx.has_value()};
  if (columns.unread_velocity) {
    result.why_motion_is_unknown = fmt::format(
        "{}: the column \"{:.60}\" looks like a velocity, but is not understood; give the columns "
        "vx and vy, with any unit in brackets, or remove it if nothing moves",
        table.name(), *columns.unread_velocity);
  }
  for (auto& [name, disc] : with_whole_ids(std::move(rows))) {
    disc.id = std::ssize(result.names);
    result.names.push_back(name);
    result.discs.push_back(disc);
  }
  return result;
}

}  // namespace kdt::points
