#include "traffic/ground/scene_doubts.h"

#include <fmt/core.h>

#include "conflicts/classes.h"
#include "site/polygon.h"
#include "traffic/boxes.h"
#include "traffic/ground/camera.h"
#include "traffic/ground/homography.h"
#include "traffic/ground/lens.h"
#include "traffic/saved_scene.h"

namespace kdt::traffic {
namespace {

/// From one lane to what a drone sees of a motorway.
constexpr double narrowest_view_m = 3;
constexpr double widest_view_m = 500;
/// A camera that looks straight down may lean back enough to bring the top this much nearer.
constexpr double most_nearness_of_top = 1.15;
/// A known length that was used is met to within this share.
constexpr double known_length_slack = 0.05;

Box box_around(std::span<const Point> pixels) {
  Box bounds{HUGE_VAL, HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
  for (const Point pixel : pixels) bounds = enclosing(bounds, {pixel.x, pixel.y, pixel.x, pixel.y});
  return bounds;
}

/// The part of the picture that is known to show the ground.
Box surveyed_part(const Scene& scene) {
  if (scene.points.empty()) return {0, 0.5 * scene.height, 1.0 * scene.width, 1.0 * scene.height};
  std::vector<Point> pixels(scene.points.size());
  std::ranges::transform(scene.points, pixels.begin(), &SurveyPoint::pixel);
  return box_around(pixels);
}

/// What would keep a zone from working as it is meant to.
void add_doubts_about(const Zone& zone, const Scene& scene, std::vector<std::string>& doubts) {
  const auto doubt = [&](const std::string& text) {
    doubts.push_back(fmt::format("the zone \"{}\" {}", zone.name, text));
  };
  if (crosses_itself(zone.polygon)) doubt("crosses itself; list its corners in order round it");
  if (zone.speed_limit_kmh && !scene.calibration && scene.points.empty())
    doubt("has a speed limit, which is not watched without a calibration");
  for (const std::string& name : zone.forbidden) {
    if (!find_class(name))
      doubt(fmt::format("forbids \"{}\", which is none of the classes that kdt gives", name));
  }
}

}  // namespace

std::vector<std::string> doubts_about_view(const Scene& scene, const Calibration& calibration) {
  const Lens lens(calibration.distortion, scene.width, scene.height);
  const Box part = surveyed_part(scene);
  const Point middle = lens.undistorted(part.centre());
  const Point across =
      ground_of(calibration, middle + Point{1, 0}) - ground_of(calibration, middle);
  const Point down = ground_of(calibration, middle + Point{0, 1}) - ground_of(calibration, middle);
  const auto nearness_at = [&](double y) {
    return nearness_of(calibration, lens.undistorted({part.centre().x, y}));
  };

  std::vector<std::string> doubts;
  if (const double view_m = scene.width * norm(across); view_m > widest_view_m) {
    doubts.push_back(fmt::format(
        "the picture would be {:.0f} m wide; are the positions in centimetres, and not in metres?",
        view_m));
  } else if (view_m < narrowest_view_m) {
    doubts.push_back(
        fmt::format("the picture would be {:.2f} m wide; are the positions in metres?", view_m));
  }
  if (nearness_at(part.top) > most_nearness_of_top * nearness_at(part.bottom)) {
    doubts.emplace_back(
        "the top of the picture would be nearer than its foot; pixels count downwards from the top "
        "left corner");
  } else if (scene.origin && cross(across, down) > 0) {
    doubts.emplace_back(
        "the map would be a mirror image of the picture; have latitude and longitude changed "
        "places?");
  }
  const Camera camera(calibration, scene.width, scene.height);
  for (const Obstacle& obstacle : scene.obstacles) {
    if (std::ranges::all_of(obstacle.polygon, [&](Point at) { return camera.shows_ground(at); }))
      continue;
    doubts.push_back(
        fmt::format("the obstacle \"{}\" reaches above the horizon, and is left out; outline where "
                    "it stands on the ground",
                    obstacle.name));
  }
  for (const Zone& zone : scene.zones) {
    if (zone.direction &&
        !std::ranges::all_of(*zone.direction, [&](Point at) { return camera.shows_ground(at); }))
      doubts.push_back(fmt::format("the arrow of \"{}\" reaches above the horizon", zone.name));
  }
  for (const auto& [from, to, length_m] : scene.known_lengths) {
    const double found_m = norm(camera.ground_of(to) - camera.ground_of(from));
    if (std::abs(found_m / length_m - 1) <= known_length_slack) continue;
    doubts.push_back(fmt::format(
        "a known length of {:g} m measures {:.1f} m; {}", length_m, found_m,
        calibration.scale_error ? "run kdt calibrate --auto again to use it" : "check both"));
  }
  return doubts;
}

std::vector<std::string> doubts_about_marks(const Scene& scene) {
  std::vector<std::string> doubts;
  const auto check = [&](const std::string& name, std::span<const Point> corners) {
    const Box bounds = box_around(corners);
    const Box seen = intersection(bounds, picture_box(scene));
    if (std::max(bounds.width(), bounds.height()) <= 1) {
      doubts.push_back(name + " is no larger than a pixel; give it in pixels, not in fractions");
    } else if (seen.width() < 0 || seen.height() < 0) {
      doubts.push_back(
          fmt::format("{} is outside the picture of {}x{}", name, scene.width, scene.height));
    }
  };
  for (std::size_t i = 0; i < scene.masks.size(); ++i)
    check(fmt::format("mask {}", i + 1), scene.masks[i]);
  for (std::size_t i = 0; i < scene.privacy.size(); ++i)
    check(fmt::format("privacy area {}", i + 1), scene.privacy[i]);
  for (const Obstacle& obstacle : scene.obstacles)
    check(fmt::format("the obstacle \"{}\"", obstacle.name), obstacle.polygon);
  for (const CountingLine& line : scene.lines)
    check(fmt::format("the line \"{}\"", line.name), std::array{line.from, line.to});
  for (const Zone& zone : scene.zones) {
    check(fmt::format("the zone \"{}\"", zone.name), zone.polygon);
    add_doubts_about(zone, scene, doubts);
  }
  return doubts;
}

}  // namespace kdt::traffic

void kdt::warn_of_mistakes(const Scene& scene, const std::string& name,
                           const WarningHandler& warn) {
  if (!warn) return;
  const auto tell = [&](const std::vector<std::string>& doubts) {
    for (const std::string& doubt : doubts) warn(fmt::format("{}: {}", name, doubt));
  };
  if (scene.calibration) tell(traffic::doubts_about_view(scene, *scene.calibration));
  tell(traffic::doubts_about_marks(scene));
}
