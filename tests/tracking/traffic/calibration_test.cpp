#include <numbers>
#include <random>

#include <catch2/catch.hpp>

#include "support/folder.h"
#include "traffic/ground/camera.h"
#include "traffic/ground/survey.h"

using namespace kdt;
using namespace kdt::traffic;
using Catch::Contains;

namespace {

/// A pinhole 9 m up, looking north and 25 degrees down.
Point pixel_of(Point ground, double height_m = 0, double distortion = 0) {
  const double pitch = 25 * std::numbers::pi / 180;
  const double drop = 9 - height_m;
  const double depth = ground.y * std::cos(pitch) + drop * std::sin(pitch);
  const Point ideal =
      Point{ground.x, drop * std::cos(pitch) - ground.y * std::sin(pitch)} * (1000 / depth);
  Point bent = ideal;
  for (int round = 0; round < 100; ++round)
    bent = ideal * (1 + distortion * dot(bent, bent) / (640 * 640 + 360 * 360));
  return bent + Point{640, 360};
}

Scene surveyed(std::size_t count, double distortion = 0) {
  constexpr std::array<Point, 9> spots{
      {{-6, 10}, {7, 11}, {15, 32}, {-18, 35}, {0, 18}, {-10, 19}, {2, 45}, {11, 20}, {1, 9.5}}};
  Scene scene{1280, 720};
  for (const Point spot : std::span(spots).first(count))
    scene.points.push_back({pixel_of(spot, 0, distortion), spot});
  return scene;
}

}  // namespace

TEST_CASE("four points give the ground and the heights above it") {
  Scene scene = surveyed(4);
  // Map coordinates are large, and some people's axes turn the other way.
  const Point offset = GENERATE(Point{}, Point{500'000, 5'700'000});
  const double mirror = GENERATE(1, -1);
  const auto mapped = [&](Point spot) { return Point{mirror * spot.x, spot.y} + offset; };
  for (SurveyPoint& point : scene.points) point.ground = mapped(point.ground);
  const Camera camera(calibrate(scene).calibration, 1280, 720);
  CHECK(norm(camera.ground_of(pixel_of({3, 25})) - mapped({3, 25})) < 1e-3);
  CHECK(norm(camera.pixel_of(mapped({3, 25}), 2) - pixel_of({3, 25}, 2)) < 1);
  CHECK(norm(camera.ground_of(pixel_of({3, 25}, 2), 2) - mapped({3, 25})) < 0.1);
  CHECK_FALSE(camera.shows_ground({640, -150}));
}

TEST_CASE("distortion is fitted when the points support it") {
  const CalibrationFit fit = calibrate(surveyed(9, -0.25));
  CHECK(fit.calibration.distortion == Approx(-0.25).margin(0.005));
  CHECK(std::ranges::max(fit.residuals_m) < 0.02);
  CHECK(calibrate(surveyed(6, -0.25)).calibration.distortion == 0);
}

TEST_CASE("ordinary errors are seldom taken for distortion or an outlier") {
  std::mt19937 random(3);
  std::normal_distribution<double> error(0, 0.15);
  int alarms = 0;
  for (int trial = 0; trial < 40; ++trial) {
    Scene scene = surveyed(9);
    for (SurveyPoint& point : scene.points)
      point.ground = point.ground + Point{error(random), error(random)};
    const CalibrationFit fit = calibrate(scene);
    alarms += fit.outlier || fit.calibration.distortion != 0;
  }
  CHECK(alarms <= 4);
}

TEST_CASE("a wrong point is named and left out") {
  Scene scene = surveyed(8);
  const std::size_t wrong = GENERATE(range(0, 8));
  scene.points[wrong].ground.x += GENERATE(5, 100);
  const CalibrationFit fit = calibrate(scene);
  CHECK(fit.outlier == wrong);
  CHECK(fit.residuals_m[(wrong + 1) % 8] < 0.01);
}

TEST_CASE("points that cannot define the ground are refused") {
  CHECK_THROWS_WITH(calibrate(surveyed(3)), Contains("at least 4"));
  Scene scene = surveyed(4);
  SECTION("three on a line") {
    const Point between = (scene.points[0].ground + scene.points[1].ground) * 0.5;
    scene.points[3] = {pixel_of(between), between};
    CHECK_THROWS_WITH(calibrate(scene), Contains("collinear"));
  }
  SECTION("one given twice") {
    scene.points[3] = scene.points[0];
    CHECK_THROWS_WITH(calibrate(scene), Contains("collinear"));
  }
  SECTION("two mixed up") {
    std::swap(scene.points[0].ground, scene.points[1].ground);
    CHECK_THROWS_WITH(calibrate(scene), Contains("paired"));
  }
  SECTION("taken at another resolution") {
    scene.width = 640;
    CHECK_THROWS_WITH(calibrate(scene), Contains("outside the picture"));
  }
}

TEST_CASE("a survey may be in degrees or feet") {
  const test::Folder folder;
  Scene scene;
  // At 52 degrees north, a thousandth of a degree is 111.27 m north or 68.68 m east.
  read_survey(folder.write("a.csv", "Lon;Lat;Pixel X;Pixel Y\n5,0;52,0;1;2\n5,0010;52,0010;3;4\n"),
              scene);
  CHECK(norm(scene.points.at(1).ground - Point{68.68, 111.27}) < 0.02);
  CHECK(scene.origin == Point{5, 52});
  read_survey(folder.write("b.csv", "pixel_x,pixel_y,x (ft),y (ft)\n1,2,10,100\n"), scene);
  CHECK(scene.points.at(0).ground.y == Approx(30.48));
  CHECK_FALSE(scene.origin);
  CHECK_THROWS_WITH(
      read_survey(folder.write("c.csv", "pixel_x,pixel_y,lat,lon\n1,2,52,5\n3,4,5,52\n"), scene),
      Contains("c.csv") && Contains("point 2"));
}

TEST_CASE("a scene survives its file and a change of resolution") {
  Scene scene = surveyed(9, -0.2);
  scene.calibration = calibrate(scene).calibration;
  scene.origin = Point{5, 52};
  scene.masks = {{{0, 0}, {10, 0}, {0, 10}}};
  scene.lines = {{"Straße \"A\"", {2, 4}, {6, 8}}};
  const Scene read = parse_scene(scene_text(scene), "scene.json");
  CHECK(scene_text(read) == scene_text(scene));

  const Scene half = resized(read, 640, 360);
  const Camera camera(half.calibration.value_or(Calibration{}), 640, 360);
  CHECK(norm(camera.ground_of(pixel_of({9, 20}, 0, -0.2) * 0.5) - Point{9, 20}) < 0.02);
  CHECK(half.lines.at(0).to == Point{3, 4});
  CHECK_THROWS_WITH(resized(read, 640, 480), Contains("1280x720"));
}

TEST_CASE("a bad scene file names the file and the fault") {
  const auto with = [](const std::string& rest) {
    return R"({"kdt_scene": 1, "width": 64, "height": 48, )" + rest + "}";
  };
  const auto [text, cause] = GENERATE_COPY(table<std::string, std::string>({
      {"pixel_x,pixel_y", "JSON"},
      {"[]", "kdt_scene"},
      {R"({"kdt_scene": 2})", "version 2"},
      {std::string(1000, '['), "nested"},
      {with(R"("masks": [[[0, 0], [1, 1]]])"), "masks[0]"},
      {with(R"("lines": [{"from": [0, "a"], "to": [1, 1]}])"), "lines[0].from[1]"},
      {with(R"("calibration": {"ground_from_image": [[0, 0, 0], [0, 0, 0], [0, 0, 0]]})"),
       "mapping"},
  }));
  CHECK_THROWS_WITH(parse_scene(text, "site.json"), Contains("site.json") && Contains(cause));
}
