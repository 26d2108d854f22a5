#include <map>
#include <set>

#include <fmt/core.h>

#include "kdt_support/json.h"
#include "traffic/ground/camera.h"
#include "traffic/ground/survey.h"
#include "traffic/saved_scene.h"

namespace kdt {
namespace {

constexpr int format_version = 1;
constexpr int deepest_nesting = 16;
constexpr std::size_t most_points = 200;
constexpr double farthest_px = 1e5;
constexpr double farthest_m = 1e8;
/// From a kerb to a tower.
constexpr double lowest_obstacle_m = 0.1;
constexpr double tallest_obstacle_m = 1000;

constexpr double longest_stop_s = 1e6;
constexpr double highest_limit_kmh = 1000;
/// From a road stud to what a drone sees.
constexpr double shortest_length_m = 0.1;
constexpr double longest_length_m = 2000;

/// A part of the file, with the way to it for messages.
struct Node {
  const Json* json;
  std::string path;

  [[noreturn]] void expected(const std::string& what) const {
    throw Error(fmt::format("\"{}\" must be {}", path, what));
  }
  bool has(const char* key) const {
    return json->is_object() && json->contains(key) && !json->at(key).is_null();
  }
  Node operator[](const char* key) const {
    const std::string way = path.empty() ? key : path + "." + key;
    if (!has(key)) throw Error(fmt::format("\"{}\" is missing", way));
    return {&json->at(key), way};
  }
  std::vector<Node> items() const {
    if (!json->is_array()) expected("a list");
    std::vector<Node> nodes;
    for (const Json& item : *json)
      nodes.push_back({&item, fmt::format("{}[{}]", path, nodes.size())});
    return nodes;
  }
  std::vector<Node> items_of(const char* key) const {
    return has(key) ? (*this)[key].items() : std::vector<Node>();
  }
  double number(double low, double high) const {
    if (!json->is_number() || json->get<double>() < low || json->get<double>() > high) {
      expected(fmt::format("a number from {:g} to {:g}", low, high));
    }
    return json->get<double>();
  }
  Point point(double limit) const {
    const std::vector<Node> pair = items();
    if (pair.size() != 2) expected("a list of two numbers");
    return {pair[0].number(-limit, limit), pair[1].number(-limit, limit)};
  }
  Point place() const {
    return {(*this)["longitude"].number(-180, 180), (*this)["latitude"].number(-90, 90)};
  }
  std::string text() const {
    if (!json->is_string()) expected("text");
    return json->get<std::string>();
  }
  std::string name() const { return has("name") ? (*this)["name"].text() : ""; }
};

Json parse_json(const std::string& text) {
  try {
    const auto limit_depth = [](int depth, Json::parse_event_t, const Json&) {
      if (depth > deepest_nesting)
        throw Error(fmt::format("it is nested more than {} deep", deepest_nesting));
      return true;
    };
    return Json::parse(text, limit_depth, true, true);
  } catch (const Json::exception& error) {
    const std::string cause = error.what();
    const std::size_t start = cause.find("] ") + 2;
    throw Error("not a scene file, which is JSON: " +
                cause.substr(start, cause.find("; last read") - start));
  }
}

void read_points(const Node& root, Scene& scene) {
  const std::vector<Node> points = root.items_of("points");
  if (points.size() > most_points)
    root["points"].expected(fmt::format("at most {} points", most_points));
  const bool in_degrees =
      !points.empty() && !points.front().has("ground") && points.front().has("latitude");
  for (const Node& point : points) {
    scene.points.push_back({point["pixel"].point(farthest_px),
                            in_degrees ? point.place() : point["ground"].point(farthest_m),
                            point.name()});
  }
  if (in_degrees) {
    traffic::georeference(scene);
  } else if (root.has("origin")) {
    scene.origin = root["origin"].place();
  }
}

Calibration read_calibration(const Node& node, const Scene& scene) {
  Calibration calibration;
  const std::vector<Node> rows = node["ground_from_image"].items();
  std::vector<double> values;
  for (const Node& row : rows) {
    for (const Node& cell : row.items()) values.push_back(cell.number(-1e15, 1e15));
  }
  if (rows.size() != 3 || values.size() != 9)
    node["ground_from_image"].expected("three rows of three numbers");
  // A homography from another program may have either sign. The picture's foot shows the ground.
  const double sign =
      values[6] * scene.width / 2 + values[7] * scene.height + values[8] < 0 ? -1 : 1;
  std::ranges::transform(values, calibration.ground_from_image.begin(),
                         [&](double value) { return sign * value; });
  if (node.has("distortion")) calibration.distortion = node["distortion"].number(-0.9, 0.25);
  if (node.has("scale_error")) calibration.scale_error = node["scale_error"].number(0, 10);
  const traffic::Camera camera(calibration, scene.width, scene.height);
  const Point foot{scene.width / 2.0, 1.0 * scene.height};
  const double m_per_px = camera.metres_per_pixel(foot);
  if (!camera.shows_ground(foot) || std::isnan(m_per_px) || m_per_px < 1e-5 || m_per_px > 100) {
    node["ground_from_image"].expected("a mapping from this picture to the ground, in metres");
  }
  return calibration;
}

std::vector<Point> read_polygon(const Node& polygon) {
  std::vector<Point> corners;
  for (const Node& corner : polygon.items()) corners.push_back(corner.point(farthest_px));
  if (corners.size() < 3) polygon.expected("a list of at least three corners");
  return corners;
}

std::vector<std::vector<Point>> read_polygons(const Node& root, const char* key) {
  std::vector<std::vector<Point>> polygons;
  for (const Node& polygon : root.items_of(key)) polygons.push_back(read_polygon(polygon));
  return polygons;
}

void warn_of_other_keys(const Node& node, std::initializer_list<std::string_view> known,
                        std::string_view whole, const std::string& file,
                        const WarningHandler& warn) {
  if (!warn || !node.json->is_object()) return;
  for (const auto& entry : node.json->items()) {
    if (std::ranges::find(known, entry.key()) == known.end())
      warn(fmt::format("{}: \"{}\" is not part of {}, and is ignored", file, entry.key(), whole));
  }
}

/// One may also be a bare polygon, as a mask is.
std::vector<Obstacle> read_obstacles(const Node& root, const std::string& file,
                                     const WarningHandler& warn) {
  std::vector<Obstacle> obstacles;
  for (const Node& node : root.items_of("obstacles")) {
    Obstacle obstacle{node.name(), read_polygon(node.json->is_array() ? node : node["polygon"])};
    if (obstacle.name.empty()) obstacle.name = fmt::format("Obstacle {}", obstacles.size() + 1);
    if (node.has("height"))
      obstacle.height_m = node["height"].number(lowest_obstacle_m, tallest_obstacle_m);
    warn_of_other_keys(node, {"name", "polygon", "height"}, "an obstacle", file, warn);
    obstacles.push_back(std::move(obstacle));
  }
  return obstacles;
}

Zone read_zone(const Node& node, const std::string& file, const WarningHandler& warn) {
  Zone zone{node.name(), read_polygon(node["polygon"])};
  if (node.has("direction")) {
    const std::vector<Node> ends = node["direction"].items();
    if (ends.size() != 2 || !ends[0].json->is_array() || *ends[0].json == *ends[1].json)
      node["direction"].expected("two different pixels, the tail and the tip of an arrow");
    zone.direction = {ends[0].point(farthest_px), ends[1].point(farthest_px)};
  }
  if (node.has("stopped_after_s"))
    zone.stopped_after_s = node["stopped_after_s"].number(0, longest_stop_s);
  if (node.has("speed_limit_kmh"))
    zone.speed_limit_kmh = node["speed_limit_kmh"].number(1, highest_limit_kmh);
  for (const Node& name : node.items_of("forbidden")) zone.forbidden.push_back(name.text());
  warn_of_other_keys(
      node, {"name", "polygon", "direction", "stopped_after_s", "speed_limit_kmh", "forbidden"},
      "a zone", file, warn);
  return zone;
}

KnownLength read_known_length(const Node& node) {
  const KnownLength known{node["from"].point(farthest_px), node["to"].point(farthest_px),
                          node["length"].number(shortest_length_m, longest_length_m)};
  if (known.from == known.to) node["to"].expected("another pixel than \"from\"");
  return known;
}

/// Counts go by the name of a line or a zone, so no two may share one. `kind` is in lower case, and
/// `label` starts the name of one that has none.
void name_apart(auto& marks, const char* kind, const char* label, const std::string& file,
                const WarningHandler& warn) {
  std::set<std::string> taken;
  for (const auto& mark : marks) taken.insert(mark.name);
  std::map<std::string, int> uses;
  for (std::size_t i = 0; i < marks.size(); ++i) {
    const std::string given = marks[i].name;
    if (!given.empty() && ++uses[given] == 1) continue;
    const std::string stem = given.empty() ? fmt::format("{} {}", label, i + 1) : given;
    std::string& name = marks[i].name = stem;
    for (int copy = std::max(uses[given], 2); !taken.insert(name).second; ++copy)
      name = fmt::format("{} ({})", stem, copy);
    if (warn && !given.empty())
      warn(fmt::format(R"({}: two {}s are named "{}"; the later is now "{}")", file, kind, given,
                       name));
  }
}

Scene scene_from(const Node& root, const std::string& name, const WarningHandler& warn) {
  if (!root.has("kdt_scene"))
    throw Error("not a scene file: \"kdt_scene\" is missing; kdt calibrate makes one");
  if (const double version = root["kdt_scene"].number(1, 1e9); version > format_version) {
    throw Error(fmt::format("it is a scene of version {:g}, and this program reads version {}",
                            version, format_version));
  }
  warn_of_other_keys(root,
                     {"kdt_scene", "width", "height", "origin", "points", "calibration", "masks",
                      "lines", "privacy", "obstacles", "zones", "known_lengths"},
                     "a scene", name, warn);
  Scene scene{static_cast<int>(root["width"].number(1, max_picture_side)),
              static_cast<int>(root["height"].number(1, max_picture_side))};
  read_points(root, scene);
  scene.masks = read_polygons(root, "masks");
  scene.privacy = read_polygons(root, "privacy");
  scene.obstacles = read_obstacles(root, name, warn);
  for (const Node& line : root.items_of("lines")) {
    scene.lines.push_back(
        {line.name(), line["from"].point(farthest_px), line["to"].point(farthest_px)});
  }
  name_apart(scene.lines, "line", "Line", name, warn);
  for (const Node& zone : root.items_of("zones"))
    scene.zones.push_back(read_zone(zone, name, warn));
  name_apart(scene.zones, "zone", "Zone", name, warn);
  for (const Node& known : root.items_of("known_lengths"))
    scene.known_lengths.push_back(read_known_length(known));
  if (root.has("calibration")) scene.calibration = read_calibration(root["calibration"], scene);
  return scene;
}

Json pair_of(Point point) { return Json::array({point.x, point.y}); }

Json corners_of(const std::vector<Point>& polygon) {
  Json corners = Json::array();
  for (const Point corner : polygon) corners.push_back(pair_of(corner));
  return corners;
}

Json zone_json(const Zone& zone) {
  Json json{{"name", zone.name}, {"polygon", corners_of(zone.polygon)}};
  if (const auto& arrow = zone.direction)
    json["direction"] = corners_of({(*arrow)[0], (*arrow)[1]});
  if (zone.stopped_after_s) json["stopped_after_s"] = *zone.stopped_after_s;
  if (zone.speed_limit_kmh) json["speed_limit_kmh"] = *zone.speed_limit_kmh;
  if (!zone.forbidden.empty()) json["forbidden"] = zone.forbidden;
  return json;
}

/// One line for each entry of the scene and of its lists, which reads better than one for each
/// number.
std::string laid_out(const Json& root) {
  const auto compact = [](const Json& json) {
    return json.dump(-1, ' ', false, Json::error_handler_t::replace);
  };
  std::string text;
  for (const auto& entry : root.items()) {
    text += fmt::format("{}\n  \"{}\": ", text.empty() ? "{" : ",", entry.key());
    if (!entry.value().is_array() || entry.value().empty()) {
      text += compact(entry.value());
      continue;
    }
    for (const Json& item : entry.value())
      text += (&item == &entry.value().front() ? "[\n    " : ",\n    ") + compact(item);
    text += "\n  ]";
  }
  return text + "\n}\n";
}

}  // namespace

Scene parse_saved_scene(const std::string& text, const std::string& name,
                        const WarningHandler& warn) {
  try {
    const Json json = parse_json(text);
    return scene_from({&json, ""}, name, warn);
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}", name, error.what()));
  }
}

std::string scene_text(const Scene& scene) {
  Json root{{"kdt_scene", format_version}, {"width", scene.width}, {"height", scene.height}};
  if (scene.origin)
    root["origin"] = {{"latitude", scene.origin->y}, {"longitude", scene.origin->x}};
  for (const char* list : {"points", "masks", "lines"}) root[list] = Json::array();
  for (const SurveyPoint& point : scene.points) {
    root["points"].push_back({{"pixel", pair_of(point.pixel)}, {"ground", pair_of(point.ground)}});
    if (!point.name.empty()) root["points"].back()["name"] = point.name;
  }
  for (const auto& mask : scene.masks) root["masks"].push_back(corners_of(mask));
  for (const auto& area : scene.privacy) root["privacy"].push_back(corners_of(area));
  for (const auto& [name, polygon, height_m] : scene.obstacles) {
    root["obstacles"].push_back(
        {{"name", name}, {"polygon", corners_of(polygon)}, {"height", height_m}});
  }
  for (const CountingLine& line : scene.lines) {
    root["lines"].push_back(
        {{"name", line.name}, {"from", pair_of(line.from)}, {"to", pair_of(line.to)}});
  }
  for (const Zone& zone : scene.zones) root["zones"].push_back(zone_json(zone));
  for (const auto& [from, to, length_m] : scene.known_lengths)
    root["known_lengths"].push_back(
        {{"from", pair_of(from)}, {"to", pair_of(to)}, {"length", length_m}});
  if (scene.calibration) {
    const auto& h = scene.calibration->ground_from_image;
    root["calibration"] = {
        {"ground_from_image", {{h[0], h[1], h[2]}, {h[3], h[4], h[5]}, {h[6], h[7], h[8]}}},
        {"distortion", scene.calibration->distortion}};
    if (const auto& error = scene.calibration->scale_error)
      root["calibration"]["scale_error"] = *error;
  }
  return laid_out(root);
}

Scene resized(Scene scene, int width, int height) {
  const Point factor{1.0 * width / scene.width, 1.0 * height / scene.height};
  if (std::abs(factor.x / factor.y - 1) > 0.02) {
    throw Error(fmt::format("the scene is for a picture of {}x{}, and the video is {}x{}",
                            scene.width, scene.height, width, height));
  }
  const auto rescale = [&](Point& pixel) { pixel = {pixel.x * factor.x, pixel.y * factor.y}; };
  for (SurveyPoint& point : scene.points) rescale(point.pixel);
  for (std::vector<Point>& mask : scene.masks) std::ranges::for_each(mask, rescale);
  for (std::vector<Point>& area : scene.privacy) std::ranges::for_each(area, rescale);
  for (Obstacle& obstacle : scene.obstacles) std::ranges::for_each(obstacle.polygon, rescale);
  for (Zone& zone : scene.zones) {
    std::ranges::for_each(zone.polygon, rescale);
    if (zone.direction) std::ranges::for_each(*zone.direction, rescale);
  }
  for (KnownLength& known : scene.known_lengths) {
    rescale(known.from);
    rescale(known.to);
  }
  for (CountingLine& line : scene.lines) {
    rescale(line.from);
    rescale(line.to);
  }
  for (std::size_t row = 0; scene.calibration && row < 3; ++row) {
    scene.calibration->ground_from_image[3 * row] /= factor.x;
    scene.calibration->ground_from_image[3 * row + 1] /= factor.y;
  }
  scene.width = width;
  scene.height = height;
  return scene;
}

}  // namespace kdt
