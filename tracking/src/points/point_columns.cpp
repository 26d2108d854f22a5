#include "points/point_columns.h"

#include <algorithm>
#include <array>
#include <span>
#include <tuple>

#include <fmt/format.h>

#include "kdt_support/table_cells.h"
#include "tracks/columns.h"

namespace kdt::points {
namespace {

constexpr double metres_per_mile = 1609.344;

struct Unit {
  /// Between spaces.
  std::string_view names;
  /// In metres or seconds; 0 if it has no fixed size.
  double size;
};

constexpr auto lengths = std::to_array<Unit>({{" m metre metres meter meters ", 1},
                                              {" km ", 1000},
                                              {" cm ", 0.01},
                                              {" mm ", 0.001},
                                              {" µm μm um ", 1e-6},
                                              {" ft foot feet ", metres_per_foot},
                                              {" mi mile miles ", metres_per_mile},
                                              {" nmi ", metres_per_nautical_mile},
                                              {" px pixel pixels ", 0}});
constexpr auto durations = std::to_array<Unit>(
    {{" s sec second ", 1}, {" ms ", 1e-3}, {" min minute ", 60}, {" h hr hour ", 3600}});

/// Units of speed that are written as one word.
constexpr auto abbreviations = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{" mps ms-1 ms^-1 ", "m/s"},
     {" kmh kph kmph ", "km/h"},
     {" mph ", "mi/h"},
     {" kt kts kn knot knots ", "nmi/h"},
     {" fpm ", "ft/min"}});

bool is_among(std::string_view name, std::string_view names) {
  return names.find(fmt::format(" {} ", name)) != std::string_view::npos;
}

const Unit* find_unit(std::span<const Unit> units, std::string_view name) {
  const auto unit =
      std::ranges::find_if(units, [&](const Unit& known) { return is_among(name, known.names); });
  return unit == units.end() ? nullptr : &*unit;
}

/// Any unit converts to itself, known or not.
std::optional<double> length_ratio(std::string_view from, std::string_view to) {
  const Unit* source = find_unit(lengths, from);
  const Unit* target = find_unit(lengths, to);
  if (from == to || (source != nullptr && source == target)) return 1;
  if (source == nullptr || target == nullptr || source->size == 0 || target->size == 0)
    return std::nullopt;
  return source->size / target->size;
}

struct SpeedUnit {
  explicit SpeedUnit(std::string name) {
    if (const std::size_t per = name.find(" per "); per != std::string::npos)
      name.replace(per, 5, "/");
    std::erase(name, ' ');
    for (const auto& [words, meaning] : abbreviations)
      if (is_among(name, words)) name = meaning;
    const std::size_t slash = name.find('/');
    length = name.substr(0, slash);
    if (slash != std::string::npos) duration = name.substr(slash + 1);
  }

  std::string length;
  std::string duration;
};

/// The spellings of a velocity's component.
std::vector<std::string> velocity_names(char axis) {
  std::vector<std::string> names;
  for (const std::string_view word : {"v", "velocity", "vel", "speed"}) {
    names.push_back(fmt::format("{}_{}", word, axis));
    names.push_back(fmt::format("{}_{}", axis, word));
  }
  names.push_back(fmt::format("d{}/dt", axis));
  names.push_back(fmt::format("{}_dot", axis));
  return names;
}

std::optional<std::size_t> find_velocity(const TableReader& table, char axis) {
  for (const std::string& name : velocity_names(axis))
    if (const auto found = table.find_column(name)) return found;
  return std::nullopt;
}

bool looks_like_velocity(const std::string& name) {
  const std::string key = column_key(name);
  const auto has = [&](std::string_view part) { return key.find(part) != std::string::npos; };
  const SpeedUnit unit(column_unit(name));
  return has("veloc") || has("speed") || key.starts_with("vel") || key.starts_with("vx") ||
         key.starts_with("vy") || key.ends_with("vx") || key.ends_with("vy") ||
         is_among(key, " u v dx dy ux uy ve vn veast vnorth spd sog ") ||
         (find_unit(lengths, unit.length) != nullptr &&
          find_unit(durations, unit.duration) != nullptr);
}

/// A unit that is written over only one of two coordinates holds for both.
std::string unit_of(const TableReader& table, std::size_t column, std::size_t partner) {
  return table.unit(table.unit(column).empty() ? partner : column);
}

[[noreturn]] void refuse_unit(const TableReader& table, std::size_t column, std::string_view to) {
  table.fail(fmt::format("the unit of the column \"{:.60}\" cannot be converted to {:.30}",
                         table.header()[column], to));
}

ScaledColumn length_column(const TableReader& table, std::size_t column, const std::string& to) {
  const std::string from = table.unit(column);
  const auto ratio = from.empty() || to.empty() ? 1 : length_ratio(from, to);
  if (!ratio) refuse_unit(table, column, to);
  return {column, *ratio};
}

/// `to` is the unit of the positions, which is not empty if `from` is not.
ScaledColumn velocity_column(const TableReader& table, std::size_t column, const SpeedUnit& from,
                             const std::string& to) {
  if (from.length.empty()) return {column};
  const auto ratio = length_ratio(from.length, to);
  if (!ratio) refuse_unit(table, column, to + "/s");
  const Unit* duration = find_unit(durations, from.duration);
  return {column, duration == nullptr ? *ratio : *ratio / duration->size};
}

/// The unit of positions that name none, given that of the velocities.
std::string implied_length(const TableReader& table, const SpeedUnit& speed,
                           const WarningHandler& warn) {
  const Unit* length = find_unit(lengths, speed.length);
  const Unit* duration = find_unit(durations, speed.duration);
  // With ft/s they are surely feet, but with km/h hardly kilometres.
  if (length == nullptr || length->size == 0 || duration == nullptr || duration->size == 1)
    return speed.length;
  if (warn) {
    warn(
        fmt::format("{}: the positions are taken for metres; if they are not, write their unit, "
                    "as in \"x (km)\"",
                    table.name()));
  }
  return "m";
}

}  // namespace

PointColumns::PointColumns(const TableReader& table, bool with_radii, const WarningHandler& warn)
    : id(table.column("id")), x{table.column("x")}, y{table.column("y")} {
  std::string length_unit = unit_of(table, x.index, y.index);
  const auto found_x = find_velocity(table, 'x');
  const auto found_y = find_velocity(table, 'y');
  if (found_x || found_y) {
    const std::size_t along_x = found_x ? *found_x : table.column("vx");
    const std::size_t along_y = found_y ? *found_y : table.column("vy");
    const SpeedUnit unit_x(unit_of(table, along_x, along_y));
    const SpeedUnit unit_y(unit_of(table, along_y, along_x));
    for (const auto& [column, unit, other] :
         {std::tie(along_x, unit_x, unit_y), std::tie(along_y, unit_y, unit_x)}) {
      // A unit of time such as the frame cannot be converted, so it must be the only one.
      const bool is_own_time = unit.duration == other.duration && !unit.duration.empty();
      if (!unit.length.empty() && !is_own_time && find_unit(durations, unit.duration) == nullptr)
        refuse_unit(table, column, "a length per second");
    }
    if (length_unit.empty()) length_unit = implied_length(table, unit_x, warn);
    vx = velocity_column(table, along_x, unit_x, length_unit);
    vy = velocity_column(table, along_y, unit_y, length_unit);
  } else if (const auto name = std::ranges::find_if(table.header(), looks_like_velocity);
             name != table.header().end()) {
    unread_velocity = *name;
  }
  y = length_column(table, y.index, length_unit);
  if (with_radii) radius = length_column(table, table.column({"radius", "r"}), length_unit);
}

}  // namespace kdt::points
