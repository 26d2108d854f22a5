#include "replay/point_table.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <tuple>

#include <fmt/format.h>

#include "kdt/graph_replay.h"
#include "kdt_support/table_reader.h"
#include "kinetic/support.h"
#include "tracks/import_formats.h"

namespace kdt::replay {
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
                            const std::optional<Circle>& container) {
  TableReader table(path, {.known_columns = {"id", "x", "y", "vx", "vy", "radius"}});
  const std::size_t id = table.column("id");
  const std::size_t x = table.column("x");
  const std::size_t y = table.column("y");
  const bool moves = table.find_column({"vx", "vy"}).has_value();
  const std::size_t vx = moves ? table.column("vx") : 0;
  const std::size_t vy = moves ? table.column("vy") : 0;
  const std::size_t radius = with_radii ? table.column({"radius", "r"}) : 0;
  const auto number = [&](std::size_t column) {
    const double value = table.number(column);
    if (std::abs(value) > largest_magnitude) table.fail(fmt::format("{} is beyond 1e15", value));
    return value;
  };

  Rows rows;
  std::string last_id;
  while (table.next()) {
    const MovingDisc disc{.position = {number(x), number(y)},
                          .velocity = moves ? Point{number(vx), number(vy)} : Point{},
                          .radius = with_radii ? number(radius) : 0};
    last_id = table.text(id);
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
  if (last_id == "Total" || last_id == "TOTAL" || last_id == "total")
    throw Error(table.name() + ": the last row looks like a spreadsheet's total; remove it");
  PointTable result;
  for (auto& [name, disc] : with_whole_ids(std::move(rows))) {
    disc.id = std::ssize(result.names);
    result.names.push_back(name);
    result.discs.push_back(disc);
  }
  return result;
}

}  // namespace kdt::replay

bool kdt::GraphReplay::holds_tracks(const std::string& path) {
  // A pipe cannot be read twice.
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return false;
  TextInput input(path);
  if (first_character(input) == '<') return true;
  const TableReader table(std::move(input), {.known_columns = {"time", "id", "x", "y", "vx", "vy",
                                                               "frame", "Frame_ID"}});
  return table
      .find_column(
          {"time", "t", "timestamp", "time_s", "time_ms", "frame", "frame_id", "timestamp_ms"})
      .has_value();
}
