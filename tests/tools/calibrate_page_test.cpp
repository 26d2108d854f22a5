#include <random>

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "conflicts/geodesy.h"
#include "kdt/sample.h"
#include "support/browser.h"
#include "support/mistaken_scenes.h"
#include "traffic/ground/camera.h"

using namespace kdt;
using namespace kdt::test;
using Catch::Contains;
using Json = nlohmann::json;

namespace {

Scene true_scene() { return SampleVideo({.width = 320, .height = 180}).scene(); }

traffic::Camera camera_of(const Scene& scene) {
  REQUIRE(scene.calibration);
  return {scene.calibration.value_or(Calibration{}), scene.width, scene.height};
}

/// Gives the page's path.
std::string make_page(const Folder& folder, const std::string& options = "",
                      const std::string& video = "s.y4m") {
  REQUIRE(
      run_kdt(folder, {"sample", "-o", video, "--size", "320x180", "--duration", "0.04"}).status ==
      0);
  REQUIRE(run_kdt(folder, words("calibrate " + video + " -o page.html " + options)).status == 0);
  return folder / "page.html";
}

/// As shares of the picture.
Point place_of(Point ground) {
  const Point pixel = camera_of(true_scene()).pixel_of(ground);
  return {pixel.x / 320, pixel.y / 180};
}

void click_ground(Browser& page, std::initializer_list<Point> grounds) {
  for (const Point ground : grounds) page.click("#marks", place_of(ground).x, place_of(ground).y);
}

Scene saved(Browser& page) {
  return parse_scene(page.download("#save", "scene.json"), "scene.json",
                     [](const std::string& warning) { FAIL_CHECK(warning); });
}

bool can_save(Browser& page) { return page.evaluate("byId('save').disabled") == false; }

std::string field(const std::string& name, int point) {
  return fmt::format("[aria-label='{} of point {}']", name, point);
}

/// Nine points through a wide lens, as well as a map places them.
Scene rough_survey(unsigned seed) {
  Scene scene = true_scene();
  const traffic::Camera camera = camera_of(scene);
  for (const Point spot : {Point{0, 0}, {7, 15}, {-5, -7}})
    scene.points.push_back({camera.pixel_of(spot), spot});
  std::mt19937 random(seed);
  std::normal_distribution<double> error(0, 0.1);
  for (SurveyPoint& point : scene.points) {
    point.pixel = traffic::Lens(-0.1 * (seed % 5), 320, 180).distorted(point.pixel);
    point.ground = point.ground + Point{error(random), error(random)};
  }
  scene.calibration.reset();
  return scene;
}

Json judged(Browser& page, const Scene& scene) {
  return page.evaluate(
      fmt::format("{{const scene = {}; JSON.parse(JSON.stringify(judgeGround(scene.points, "
                  "scene.calibration, 'origin' in scene)))}}",
                  scene_text(scene)));
}

/// The fault for which kdt refuses a scene, or its doubts.
Json said_by_kdt(const Scene& scene) {
  const std::string name = "s";
  const auto unnamed = [&](const std::string& text) { return text.substr(name.size() + 2); };
  Json doubts = Json::array();
  try {
    parse_scene(scene_text(scene), name,
                [&](const std::string& text) { doubts.push_back(unnamed(text)); });
  } catch (const Error& error) {
    return unnamed(error.what());
  }
  return doubts;
}

}  // namespace

TEST_CASE("the calibration page fits and doubts as kdt does", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  Scene shown = rough_survey(4);
  shown.points[6].ground.x += 6;
  folder.write("scene.json", scene_text(shown));
  Browser page(make_page(folder, "--scene scene.json"));
  const CalibrationFit fit = calibrate(shown);
  REQUIRE(fit.calibration.distortion < 0);
  CHECK_THAT(page.text("#status"),
             Contains("Point 7 is") &&
                 Contains(fmt::format("distortion of {:.3f}", fit.calibration.distortion)));
  CHECK(page.text("tr.outlier td:nth-child(5)") == fmt::format("{:.2f} m", fit.residuals_m[6]));

  for (unsigned seed = 0; seed < 20; ++seed) {
    Scene scene = rough_survey(seed);
    scene.points.resize(4 + seed % 6);
    if (seed % 4 == 1) scene.points[1].ground.y += 3;
    const CalibrationFit ours = calibrate(scene);
    const Json theirs = judged(page, scene);
    INFO(theirs);
    CHECK(theirs["doubts"] == said_by_kdt(scene));
    CHECK(theirs["fit"].value("outlier", SIZE_MAX) == ours.outlier.value_or(SIZE_MAX));
    CHECK(theirs["fit"]["calibration"]["distortion"].get<double>() ==
          Approx(ours.calibration.distortion).margin(1e-9));
    CHECK_THAT(theirs["fit"]["residuals"].get<std::vector<double>>(),
               Catch::Approx(ours.residuals_m).margin(1e-6));
  }
  for (const MistakenScene& mistake : mistakes_in(true_scene())) {
    const Json theirs = judged(page, mistake.scene);
    CHECK(theirs.value("fault", theirs["doubts"]) == said_by_kdt(mistake.scene));
  }
  CHECK(page.problems().empty());
}

TEST_CASE("points, areas and lines are clicked, undone and kept over a reload", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  const std::string video = "<script>alert(1)<b>.y4m";
  Browser page(make_page(folder, "", video));
  CHECK(page.text("h1") == "Calibrate " + video);

  click_ground(page, {{-10, -4}, {6, -4}, {6, 10}, {-10, 10}});
  page.type(field("x (m)", 1), "0, 0");
  page.type(field("x (m)", 2), "16 m; 0");
  page.type(field("y (m)", 3), "16,0 14");
  CHECK_FALSE(can_save(page));
  page.type(field("x (m)", 4), "0");
  page.type(field("y (m)", 4), "14,0");
  CHECK(page.value(field("y (m)", 4)) == "14.0");
  CHECK(page.evaluate("['#marks', '#points', '#status'].map((part) => "
                      "document.querySelector(part).getBoundingClientRect())"
                      ".every((box) => box.top >= 0 && box.bottom <= innerHeight && box.right <= "
                      "innerWidth)") == true);
  page.click("#undo");
  CHECK(page.value(field("x (m)", 4)) + "/" + page.value(field("y (m)", 4)) == "0/");
  page.click("#redo");
  // Metres from nowhere cannot become degrees.
  page.choose("#units", "degrees");
  CHECK(page.value(field("Latitude", 2)).empty());
  page.click("#undo");
  CHECK(page.value("#units") == "metres");

  page.click("#tool-mask");
  click_ground(page, {{0, 20}, {8, 20}, {0, 30}, {0, 20}});
  page.click("#tool-line");
  click_ground(page, {{12, 4}, {12, -4}, {6, 10}, {12, 4}});
  page.click("[aria-label='Remove counting line 1']");
  click_ground(page, {{-4, 0}, {0, 0}});
  const std::string last_name = "#others tr:nth-child(2) input";
  CHECK(page.value(last_name) == "Line 3");
  page.type(last_name, "Line 2");
  CHECK_FALSE(can_save(page));
  page.type(last_name, "=1 <b>");
  page.drag("#marks", place_of({0, 0}).x, place_of({0, 0}).y, 0.75, 0.25);
  page.click("#tool-privacy");
  click_ground(page, {{-12, 3}, {-6, 3}, {-6, 7}});

  CHECK(page.reload());
  const Scene scene = saved(page);
  CHECK(traffic::norm(camera_of(scene).ground_of(camera_of(true_scene()).pixel_of({})) -
                      Point{10, 4}) < 0.3);
  CHECK(scene.masks.at(0).size() == 3);
  CHECK(scene.privacy.at(0).size() == 3);
  CHECK(scene.lines.at(0).from == scene.points.at(2).pixel);
  CHECK(scene.lines.at(1).name == "=1 <b>");
  CHECK(traffic::norm(scene.lines.at(1).to - Point{240, 45}) < 1);
  CHECK_FALSE(page.reload());
  CHECK(page.problems().empty());
}

TEST_CASE("a reopened scene keeps its degrees, and a rectangle replaces them", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  std::string table = "pixel_x,pixel_y,latitude,longitude\n";
  std::vector<std::string> latitudes;
  for (const SurveyPoint& point : true_scene().points) {
    const GeoPoint place = TangentPlane({-33.9, 18.4}).to_wgs84(point.ground);
    latitudes.push_back(fmt::format("{}", std::round(place.latitude * 1e7) / 1e7));
    table += fmt::format("{},{},{},{:.7f}\n", point.pixel.x, point.pixel.y, latitudes.back(),
                         place.longitude);
  }
  Scene opened = true_scene();
  read_survey(folder.write("points.csv", table), opened);
  opened.calibration = calibrate(opened).calibration;
  folder.write("scene.json", scene_text(opened));
  Browser page(make_page(folder, "--scene scene.json"));
  CHECK(page.value(field("Latitude", 4)) == latitudes[3]);
  CHECK(scene_text(saved(page)) == scene_text(opened));

  page.click("#swap");
  CHECK_THAT(page.text("#status"), Contains("changed places"));
  page.click("#undo");
  page.choose("#units", "metres");
  const Scene in_metres = saved(page);
  CHECK(traffic::norm(in_metres.points.at(3).ground - opened.points[3].ground) < 1e-3);
  CHECK(in_metres.origin == opened.origin);

  page.click("#tool-rectangle");
  click_ground(page, {{-10, -2}, {6, -2}, {6, 10}, {-10, 10}});
  CHECK_FALSE(can_save(page));
  page.type("#length", "22.8 m");
  page.type("#width", "12");
  CHECK(page.value(field("x (m)", 2)) == "22.8");
  page.type("#length", "16");
  const Scene rectangle = saved(page);
  CHECK(rectangle.points.at(2).ground == Point{16, 12});
  CHECK_FALSE(rectangle.origin);

  // The last corner is still in view.
  page.choose("#zoom", "8");
  CHECK(
      page.evaluate(
          "{const corner = [...document.querySelectorAll('.handle.point')].at(-1), box = "
          "corner.getBoundingClientRect();"
          "document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2) === corner}") ==
      true);
  CHECK(page.problems().empty());
}

TEST_CASE("a scene with degrees for metres opens on the page, and is put right", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  folder.write("scene.json", scene_text(mistakes_in(true_scene()).front().scene));
  Browser page(make_page(folder, "--scene scene.json"));
  CHECK_THAT(page.text("#status"), Contains("degrees must be given as"));
  CHECK_FALSE(can_save(page));
  page.choose("#units", "degrees");
  CHECK(traffic::norm(saved(page).points.at(4).ground - Point{25, 8}) < 0.05);
  CHECK(page.problems().empty());
}

TEST_CASE("zones, obstacles and known lengths are drawn, saved and opened again", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  Browser page(make_page(folder));
  const auto draw = [&](const std::string& tool, std::initializer_list<Point> places) {
    page.click("#tool-" + tool);
    for (const Point place : places) page.click("#marks", place.x, place.y);
  };
  draw("zone", {{0.1, 0.5}, {0.6, 0.5}, {0.6, 0.9}, {0.1, 0.9}, {0.1, 0.5}});
  // The first is in no zone.
  draw("arrow", {{0.9, 0.9}, {0.2, 0.7}, {0.5, 0.7}});
  draw("obstacle", {{0.7, 0.2}, {0.9, 0.2}, {0.9, 0.4}});
  draw("length", {{0.7, 0.6}, {0.9, 0.8}});
  CHECK_THAT(page.text("#status"), Contains("needs its metres"));
  page.type(".lengths input", "12,5");
  page.type(".zones [data-field=name]", "<i>North");
  page.type(".zones [data-field=stopped]", "soon");
  CHECK_FALSE(can_save(page));
  page.type(".zones [data-field=stopped]", "30");
  page.type(".zones [data-field=forbidden]", "truck, bus");
  page.type(".obstacles [data-field=height]", "2");

  const Scene scene = saved(page);
  const Zone& zone = scene.zones.at(0);
  CHECK(std::tuple(zone.name, zone.polygon.size(), zone.stopped_after_s, zone.speed_limit_kmh) ==
        std::tuple("<i>North", 4U, 30, std::nullopt));
  CHECK(zone.forbidden == std::vector<std::string>{"truck", "bus"});
  CHECK(zone.direction.value_or(std::array<Point, 2>{})[1].x == Approx(160).margin(1));
  CHECK(scene.obstacles.at(0).height_m == 2);
  CHECK(scene.known_lengths.at(0).length_m == 12.5);
  CHECK(page.problems().empty());

  const Folder other;
  Browser again(make_page(other, "--scene " + other.write("scene.json", scene_text(scene))));
  CHECK(scene_text(saved(again)) == scene_text(scene));
}
