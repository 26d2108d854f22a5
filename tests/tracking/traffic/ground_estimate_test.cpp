#include "kdt/ground_estimate.h"

#include <catch2/catch.hpp>

#include "oracles/scenes.h"
#include "traffic/ground/camera.h"

using namespace kdt;
using namespace kdt::traffic;
using Catch::Contains;

namespace {

const Scene view{960, 540};
constexpr double height_m = 11;
const Camera camera({0.33, height_m, 640, 0.02}, view);

/// A body and a cabin, which is not the shape that the estimate has of a car.
Box box_of_car(const Pose& pose, double roof_m) {
  Box box{HUGE_VAL, HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
  const Pose cabin{pose.centre, {}, pose.heading_deg, 0.55 * pose.length, 0.85 * pose.width};
  for (const auto& [part, above_m] :
       {std::pair(pose, 0.15), {pose, 0.6 * roof_m}, {cabin, roof_m}}) {
    for (const Point corner : corners_of(part)) {
      const Point pixel = camera.pixel_of(corner, above_m);
      box = enclosing(box, {pixel.x, pixel.y, pixel.x, pixel.y});
    }
  }
  return box;
}

/// Cars of all sizes drive along two roads, one after the other. Every seventh is a van.
GroundEstimate estimate_from(int cars, double box_error, const Scene& scene = view,
                             const GroundEstimateOptions& options = {}) {
  GroundEstimator estimator(scene, options);
  testing::Random random(cars);
  for (int id = 1; id <= cars; ++id) {
    const double heading_deg = 25 + 80 * (id % 2) + 180 * random.between(0, 1);
    const Point way{std::cos(heading_deg * std::numbers::pi / 180),
                    std::sin(heading_deg * std::numbers::pi / 180)};
    const double size = (id % 7 == 0 ? 1.3 : 1) * random.real(0.94, 1.06);
    for (int along_m = -16; along_m < 16; along_m += 4) {
      const Point centre = Point{0, 36} + way * along_m + Point{way.y, -way.x} * 1.7;
      const Box box = box_of_car({centre, {}, heading_deg, 4.4 * size, 1.8}, 1.5 * size);
      const Point growth = random.point(box_error * size_of(box));
      estimator.push(
          {.users = {{id, {box.left, box.top, box.right + growth.x, box.bottom + growth.y}}}});
    }
  }
  return estimator.estimate();
}

double mean_error(const GroundEstimate& estimate) {
  const Camera found(estimate.calibration, view.width, view.height);
  const std::array corners{Point{-12, 26}, Point{12, 26}, Point{12, 48}, Point{-12, 48}};
  double sum = 0;
  for (const Point a : corners) {
    for (const Point b : corners) {
      if (a < b)
        sum += std::abs(
            norm(found.ground_of(camera.pixel_of(a)) - found.ground_of(camera.pixel_of(b))) /
                norm(a - b) -
            1);
    }
  }
  return sum / 6;
}

}  // namespace

TEST_CASE("cars give the ground within its stated error, and a measure sharpens it") {
  const GroundEstimate alone = estimate_from(16, 0.03);
  CHECK(alone.vehicles == 16);
  CHECK(alone.camera_height_m == Approx(height_m).epsilon(0.1));
  CHECK(mean_error(alone) < alone.calibration.scale_error);

  Scene measured = view;
  measured.known_lengths.push_back({camera.pixel_of({0, 25}), camera.pixel_of({0, 45}), 20});
  const GroundEstimate sharpened = estimate_from(16, 0.03, measured, {height_m});
  CHECK(sharpened.calibration.scale_error < alone.calibration.scale_error);
  CHECK(mean_error(sharpened) < 0.02);
  measured.calibration = sharpened.calibration;
  const Scene read = parse_scene(scene_text(measured), "scene.json",
                                 [](const std::string& doubt) { FAIL(doubt); });
  CHECK(read.calibration.value_or(Calibration{}).scale_error == sharpened.calibration.scale_error);
}

TEST_CASE("an estimate is refused with what would help") {
  CHECK_THROWS_WITH(estimate_from(6, 0.03), Contains("only 6 cars") && Contains("longer"));
  CHECK_THROWS_WITH(estimate_from(11, 0.45),
                    Contains("does not determine") && Contains("known length"));
  CHECK_THROWS_WITH(estimate_from(16, 0.03, view, {height_m / 0.3048}),
                    Contains("check that it is in metres"));
}
