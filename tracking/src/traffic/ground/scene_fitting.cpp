#include <fmt/core.h>

#include "kdt_support/text_input.h"
#include "traffic/ground/camera.h"
#include "traffic/saved_scene.h"

namespace kdt {
namespace {

constexpr std::size_t most_bytes = std::size_t{1} << 20;

void calibrate_from_points(Scene& scene, const std::string& name, const WarningHandler& warn) {
  const CalibrationFit fit = calibrate(scene);
  scene.calibration = fit.calibration;
  const double worst_m = std::ranges::max(fit.residuals_m);
  if (warn && fit.outlier) {
    warn(fmt::format("{}: point {} is {:.1f} m from where the others put it, and is left out", name,
                     *fit.outlier + 1, fit.residuals_m[*fit.outlier]));
  } else if (warn && worst_m > 2) {
    warn(fmt::format("{}: the points disagree by up to {:.1f} m; check them with kdt calibrate",
                     name, worst_m));
  }
}

}  // namespace

Scene parse_scene(const std::string& text, const std::string& name, const WarningHandler& warn) {
  Scene scene = parse_saved_scene(text, name, warn);
  try {
    if (!scene.calibration && !scene.points.empty()) calibrate_from_points(scene, name, warn);
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}", name, error.what()));
  }
  return scene;
}

Scene read_scene(const std::string& path, const WarningHandler& warn) {
  TextInput input(path);
  return parse_scene(input.read_all(most_bytes), input.name(), warn);
}

Scene read_unchecked_scene(const std::string& path, const WarningHandler& warn) {
  TextInput input(path);
  return parse_saved_scene(input.read_all(most_bytes), input.name(), warn);
}

std::vector<std::string> doubts_about(const Scene& scene, const CalibrationFit& fit) {
  std::vector<std::string> doubts;
  const traffic::Camera camera(fit.calibration, scene.width, scene.height);
  const Point middle{scene.width / 2.0, scene.height * 0.75};
  const double view_m = scene.width * traffic::norm(camera.ground_of(middle + Point{1, 0}) -
                                                    camera.ground_of(middle));
  if (view_m < 3 || view_m > 1000) {
    doubts.push_back(
        fmt::format("the picture would be {:.3g} m wide; are the positions in metres? Degrees "
                    "need the columns latitude and longitude",
                    view_m));
  }
  std::vector<double> residuals = fit.residuals_m;
  if (fit.outlier) {
    doubts.push_back(
        fmt::format("point {} is {:.1f} m from where the others put it, and is left out; check it",
                    *fit.outlier + 1, residuals[*fit.outlier]));
    residuals[*fit.outlier] = 0;
  }
  if (const double worst_m = std::ranges::max(residuals); worst_m > 2) {
    doubts.push_back(
        fmt::format("the points disagree by up to {:.1f} m; check that each is on the road's "
                    "surface and has its own position",
                    worst_m));
  }
  return doubts;
}

}  // namespace kdt
