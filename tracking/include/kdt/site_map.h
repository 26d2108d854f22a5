#pragma once

/// The fixed things at a site, as polygons on the ground. docs/site-maps.md describes the file.

#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

#include "kdt/error.h"
#include "kdt/point.h"

namespace kdt {

struct MapShape {
  std::string id;
  /// In metres, in either direction. It may be concave and touch itself, but not cross itself.
  std::vector<Point> outline;
  /// With a height it is an upright solid, such as a building; without, an area, such as a road.
  std::optional<double> height_m;
};

struct SiteMap {
  /// They may overlap. Where areas do, the last one counts.
  std::vector<MapShape> shapes;
};

/// The map with every outline anticlockwise, and without corners that repeat the one before.
/// Throws Error, which names the shape, for an outline that crosses itself or encloses nothing, a
/// height that is not positive, and a number that is not finite or exceeds 1e9.
SiteMap checked_site_map(SiteMap map);

/// Reads a table of id, x, y and height, with a row for each corner, and gives it checked.
SiteMap read_site_map(const std::string& path, const WarningHandler& warn = {});
void write_site_map(std::ostream& stream, const SiteMap& map);

}  // namespace kdt
