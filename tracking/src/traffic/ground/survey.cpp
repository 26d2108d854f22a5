#include "traffic/ground/survey.h"

#include <fmt/core.h>

#include "conflicts/geodesy.h"
#include "kdt_support/table_reader.h"
#include "traffic/boxes.h"

namespace kdt::traffic {
namespace {

constexpr std::size_t most_points = 200;

double metres_per_unit(const TableReader& table, std::size_t column) {
  const std::string unit = table.unit(column);
  if (unit.empty() || unit == "m" || unit.starts_with("met")) return 1;
  if (unit == "ft" || unit == "feet") return 0.3048;
  if (unit == "cm") return 0.01;
  throw Error(fmt::format("{}: the unit of \"{}\" is not m, cm or ft", table.name(),
                          table.header()[column]));
}

}  // namespace

void georeference(Scene& scene) {
  if (scene.points.empty()) return;
  const Point origin = scene.points.front().ground;
  const TangentPlane plane({origin.y, origin.x});
  for (std::size_t i = 0; i < scene.points.size(); ++i) {
    Point& ground = scene.points[i].ground;
    if (std::abs(ground.y) > 90 || std::abs(ground.x) > 180) {
      throw Error(fmt::format("point {}: {}, {} is not a latitude and a longitude in degrees",
                              i + 1, ground.y, ground.x));
    }
    const bool near =
        std::abs(ground.y - origin.y) < 1 && std::abs(std::remainder(ground.x - origin.x, 360)) < 5;
    ground = plane.from_wgs84({ground.y, ground.x});
    if (!near || norm(ground) > 5000) {
      throw Error(
          fmt::format("point {} is more than 5 km from point 1; check both for a wrong digit, "
                      "or a latitude and longitude that have changed places",
                      i + 1));
    }
  }
  scene.origin = origin;
}

}  // namespace kdt::traffic

void kdt::read_survey(const std::string& path, Scene& scene) {
  using namespace traffic;
  TableReader table(path, {.known_columns = {"pixel_x", "pixel_y", "u", "v", "x", "y", "ground_x",
                                             "ground_y", "easting", "northing", "latitude",
                                             "longitude", "lat", "lon", "name"}});
  const std::size_t pixel_x = table.column({"pixel_x", "u"});
  const std::size_t pixel_y = table.column({"pixel_y", "v"});
  const bool in_degrees = table.find_column({"latitude", "lat"}).has_value();
  const std::size_t x = in_degrees ? table.column({"longitude", "lon", "lng", "long"})
                                   : table.column({"x", "ground_x", "easting"});
  const std::size_t y =
      in_degrees ? table.column({"latitude", "lat"}) : table.column({"y", "ground_y", "northing"});
  const Point scale =
      in_degrees ? Point{1, 1} : Point{metres_per_unit(table, x), metres_per_unit(table, y)};
  const auto name = table.find_column("name");
  scene.points.clear();
  scene.origin.reset();
  while (table.next()) {
    if (scene.points.size() == most_points)
      table.fail(fmt::format("there are more than {} points", most_points));
    scene.points.push_back({{table.number(pixel_x), table.number(pixel_y)},
                            {table.number(x) * scale.x, table.number(y) * scale.y},
                            name ? std::string(table.text(*name)) : ""});
  }
  try {
    if (in_degrees) georeference(scene);
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}", table.name(), error.what()));
  }
}
