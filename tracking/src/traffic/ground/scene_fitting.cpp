#include <fmt/core.h>

#include "kdt_support/text_input.h"
#include "traffic/boxes.h"
#include "traffic/ground/homography.h"
#include "traffic/ground/lens.h"
#include "traffic/ground/scene_doubts.h"
#include "traffic/saved_scene.h"

namespace kdt {
namespace {

constexpr std::size_t most_bytes = std::size_t{1} << 20;
/// Points from a map agree better than this.
constexpr double worst_residual_m = 2;
/// Another program's fit of the same points may be worse than kdt's by this factor and margin.
constexpr double stored_fit_factor = 2;
constexpr double stored_fit_margin_m = 0.25;

std::vector<double> residuals_m(const Scene& scene, const Calibration& calibration) {
  const traffic::Lens lens(calibration.distortion, scene.width, scene.height);
  std::vector<double> residuals;
  for (const SurveyPoint& point : scene.points) {
    const Point ground = traffic::ground_of(calibration, lens.undistorted(point.pixel));
    residuals.push_back(traffic::norm(ground - point.ground));
  }
  return residuals;
}

double mean_residual_m(const CalibrationFit& fit) {
  double sum_m = 0;
  for (std::size_t i = 0; i < fit.residuals_m.size(); ++i)
    sum_m += fit.outlier == i ? 0 : fit.residuals_m[i];
  return sum_m / static_cast<double>(fit.residuals_m.size() - (fit.outlier ? 1 : 0));
}

/// The stored fit, unless the points contradict it and can replace it.
CalibrationFit checked_fit(const Scene& scene, const Calibration& calibration,
                           const WarningHandler& warn) {
  CalibrationFit stored{calibration, residuals_m(scene, calibration)};
  CalibrationFit fresh;
  try {
    fresh = calibrate(scene);
  } catch (const Error&) {
    // A fit from elsewhere needs no points, and a few can still show that it is wrong.
    return stored;
  }
  stored.outlier = fresh.outlier;
  const double miss_m = mean_residual_m(stored);
  if (miss_m <= stored_fit_factor * mean_residual_m(fresh) + stored_fit_margin_m) return stored;
  warn(fmt::format(
      "its stored calibration misses its points by {:.1f} m on average, so they are fitted again",
      miss_m));
  return fresh;
}

}  // namespace

Scene parse_scene(const std::string& text, const std::string& name, const WarningHandler& warn) {
  Scene scene = parse_saved_scene(text, name, warn);
  if (scene.points.empty()) {
    warn_of_mistakes(scene, name, warn);
    return scene;
  }
  const auto tell = [&](const std::string& doubt) {
    if (warn) warn(fmt::format("{}: {}", name, doubt));
  };
  try {
    const CalibrationFit fit =
        scene.calibration ? checked_fit(scene, *scene.calibration, tell) : calibrate(scene);
    scene.calibration = fit.calibration;
    std::ranges::for_each(doubts_about(scene, fit), tell);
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
  std::vector<std::string> doubts = traffic::doubts_about_view(scene, fit.calibration);
  double worst_m = 0;
  for (std::size_t i = 0; i < fit.residuals_m.size(); ++i) {
    if (fit.outlier != i) {
      worst_m = std::max(worst_m, fit.residuals_m[i]);
      continue;
    }
    doubts.push_back(
        fmt::format("point {} is {:.1f} m from where the others put it, and is left out; check it",
                    i + 1, fit.residuals_m[i]));
  }
  if (worst_m > worst_residual_m) {
    doubts.push_back(
        fmt::format("the points disagree by up to {:.1f} m; check that each is on the road's "
                    "surface and has its own position",
                    worst_m));
  }
  std::ranges::move(traffic::doubts_about_marks(scene), std::back_inserter(doubts));
  return doubts;
}

}  // namespace kdt
