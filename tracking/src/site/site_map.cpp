#include "kdt/site_map.h"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include "kdt_support/csv_writer.h"
#include "kdt_support/table_reader.h"
#include "kinetic/support.h"
#include "site/place_columns.h"
#include "site/polygon.h"

namespace kdt {
namespace {

/// No building or road is this small, but one of 5 km is, if its corners are in degrees.
constexpr double least_extent_m = 0.05;

[[noreturn]] void refuse(const MapShape& shape, const std::string& cause) {
  throw Error(fmt::format("the shape \"{:.40}\" {}", shape.id, cause));
}

bool is_in_range(double metres) { return std::abs(metres) <= largest_site_coordinate_m; }

void refuse_crossings(const MapShape& shape) {
  const auto corner = [&](std::size_t i) { return shape.outline[i % shape.outline.size()]; };
  std::vector<Bounds> sides(shape.outline.size());
  for (std::size_t i = 0; i < sides.size(); ++i) {
    sides[i].cover(corner(i), 0);
    sides[i].cover(corner(i + 1), 0);
  }
  for (const auto& [i, j] : meeting_pairs(sides)) {
    if (!segments_cross(corner(i), corner(i + 1), corner(j), corner(j + 1))) continue;
    refuse(shape, fmt::format("crosses itself, in the sides that leave ({}, {}) and ({}, {}); list "
                              "its corners in order round the outline",
                              corner(i).x, corner(i).y, corner(j).x, corner(j).y));
  }
}

void check_shape(MapShape& shape) {
  if (shape.height_m && (*shape.height_m <= 0 || !is_in_range(*shape.height_m)))
    refuse(shape, fmt::format("has the height {}; a solid needs a positive one", *shape.height_m));
  std::vector<Point>& outline = shape.outline;
  for (Point& corner : outline) {
    if (!is_in_range(corner.x) || !is_in_range(corner.y))
      refuse(shape, fmt::format("has a corner out of range, at ({}, {})", corner.x, corner.y));
    corner = without_underflow(corner);
  }
  outline.erase(std::ranges::unique(outline).begin(), outline.end());
  if (outline.size() > 1 && outline.back() == outline.front()) outline.pop_back();
  if (outline.size() < 3) refuse(shape, "has fewer than three corners");
  refuse_crossings(shape);
  const double area = signed_area(outline);
  if (area == 0) refuse(shape, "encloses nothing; even a wall needs a thickness");
  if (area < 0) std::reverse(outline.begin() + 1, outline.end());
}

bool looks_like_degrees(const MapShape& shape) {
  const Bounds box = bounds_of(shape.outline);
  return std::max(box.high.x - box.low.x, box.high.y - box.low.y) < least_extent_m;
}

SiteMap read_shapes(TableReader& table) {
  const std::size_t id = table.column({"id", "name"});
  const PlaceColumns corner(table, table.column({"x", "x_m"}), table.column({"y", "y_m"}));
  const NumberColumn height(table, table.column({"height", "height_m"}), Quantity::length,
                            corner.factor());
  SiteMap map;
  std::set<std::string, std::less<>> ids;
  while (table.next()) {
    const std::string_view name = table.text(id);
    if (name.empty()) table.fail("the id is missing; every corner needs that of its shape");
    if (map.shapes.empty() || map.shapes.back().id != name) {
      if (!ids.emplace(name).second) {
        table.fail(
            fmt::format("the id \"{:.40}\" was used further up; keep a shape's corners "
                        "together, and give each shape an id of its own",
                        name));
      }
      map.shapes.push_back({.id = std::string(name)});
    }
    MapShape& shape = map.shapes.back();
    shape.outline.push_back(corner.value());
    // People write the height once, or beside every corner.
    const std::optional<double> height_m = height.optional_value();
    if (height_m && shape.height_m && height_m != shape.height_m)
      table.fail(fmt::format("the shape \"{:.40}\" has two different heights", name));
    if (height_m) shape.height_m = height_m;
  }
  return map;
}

}  // namespace

SiteMap checked_site_map(SiteMap map) {
  for (MapShape& shape : map.shapes) check_shape(shape);
  return map;
}

SiteMap read_site_map(const std::string& path, const WarningHandler& warn) {
  TableReader table(
      path, {.known_columns = {"id", "x", "y", "height", "name", "x_m", "y_m", "height_m"}});
  SiteMap map = read_shapes(table);
  const auto tell = [&](const std::string& message) {
    if (warn) warn(fmt::format("{}: {}", table.name(), message));
  };
  if (map.shapes.empty()) {
    tell("the map has no shapes");
    return map;
  }
  // Mapping programs write 0 for a number that is missing.
  std::vector<std::string> flat;
  for (MapShape& shape : map.shapes) {
    if (shape.height_m != 0) continue;
    shape.height_m.reset();
    flat.push_back(shape.id);
  }
  if (!flat.empty()) {
    tell(fmt::format("shapes of height 0 are taken for areas: \"{:.40}\"{}", flat.front(),
                     flat.size() > 1 ? fmt::format(" and {} more", flat.size() - 1) : ""));
  }
  try {
    map = checked_site_map(std::move(map));
  } catch (const Error& error) {
    table.fail(error.what());
  }
  if (std::ranges::all_of(map.shapes, looks_like_degrees))
    table.fail("the corners seem to be in degrees; give them in metres, in the tracks' frame");
  return map;
}

void write_site_map(std::ostream& stream, const SiteMap& map) {
  CsvWriter csv(stream, {"id", "x", "y", "height"});
  for (const MapShape& shape : map.shapes) {
    for (const Point corner : shape.outline)
      csv.text(shape.id).number(corner.x).number(corner.y).number(shape.height_m, 6).end_row();
  }
}

}  // namespace kdt
