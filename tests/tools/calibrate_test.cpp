#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "kdt/sample.h"
#include "support/browser.h"
#include "traffic/ground/camera.h"

using namespace kdt;
using namespace kdt::test;
using Catch::Contains;

namespace {

const SampleOptions small{.width = 320, .height = 180};

traffic::Camera camera_of(const Scene& scene) {
  REQUIRE(scene.calibration);
  return {scene.calibration.value_or(Calibration{}), scene.width, scene.height};
}

void make_video(const Folder& folder, const std::string& name) {
  REQUIRE(
      run_kdt(folder, {"sample", "-o", name, "--size", "320x180", "--duration", "0.04"}).status ==
      0);
}

void click_ground(Browser& page, Point ground) {
  const Point pixel = camera_of(SampleVideo(small).scene()).pixel_of(ground);
  page.click("#marks", pixel.x / small.width, pixel.y / small.height);
}

void type(Browser& page, const std::string& selector, const std::string& text) {
  page.evaluate(
      fmt::format("{{const field = document.querySelector({}); field.value = {};"
                  "for (const kind of ['input', 'change']) field.dispatchEvent(new Event(kind));}}",
                  nlohmann::json(selector).dump(), nlohmann::json(text).dump()));
}

}  // namespace

TEST_CASE("calibrate fits a table of points, names the wrong one and draws the grid") {
  const Folder folder;
  make_video(folder, "s.y4m");
  const traffic::Camera truth = camera_of(SampleVideo(small).scene());
  std::string table = "pixel_x,pixel_y,x,y\n";
  for (const Point spot : {Point{-12, -4}, {-12, 3}, {-4, 12}, {0, 26}, {12, 4}, {4, -8}, {1, 1}}) {
    const Point pixel = truth.pixel_of(spot);
    table += fmt::format("{},{},{},{}\n", pixel.x, pixel.y, spot.x, spot.y == 12 ? 21 : spot.y);
  }
  folder.write("points.csv", table);
  const Outcome outcome =
      run_kdt(folder, words("calibrate s.y4m --points points.csv -o scene.json"));
  REQUIRE(outcome.status == 0);
  CHECK_THAT(outcome.out, Contains("9.00 m  likely outlier"));
  CHECK_THAT(outcome.err, Contains("points.csv: point 3"));
  CHECK(
      traffic::norm(camera_of(read_scene(folder / "scene.json")).ground_of(truth.pixel_of({5, 5})) -
                    Point{5, 5}) < 0.01);
  CHECK(folder.read("scene.jpg").starts_with("\xFF\xD8"));

  folder.write("line.csv", "pixel_x,pixel_y,x,y\n10,10,0,0\n20,20,1,1\n30,30,2,2\n40,40,3,3\n");
  CHECK_THAT(run_kdt(folder, words("calibrate s.y4m --points line.csv -o other.json")).err,
             Contains("line.csv") && Contains("collinear"));
  CHECK_FALSE(folder.has("other.json"));
}

TEST_CASE("points, a mask and a line clicked on the page make a scene") {
  if (skipped_without("chromium")) return;
  const Folder folder;
  const std::string video = "<script>alert(1)<b>.y4m";
  make_video(folder, video);
  REQUIRE(run_kdt(folder, {"calibrate", video, "-o", "page.html"}).status == 0);
  Browser page(folder / "page.html");
  CHECK(page.text("h1") == "Calibrate " + video);

  const std::array<Point, 4> corners{{{-10, -4}, {6, -4}, {6, 10}, {-10, 10}}};
  const bool as_rectangle = GENERATE(true, false);
  if (as_rectangle) {
    page.click("#tool-rectangle");
    type(page, "#length", "16");
    type(page, "#width", "14,0");
  }
  for (const Point corner : corners) click_ground(page, corner);
  for (std::size_t i = 0; i < corners.size() && !as_rectangle; ++i) {
    CHECK(page.evaluate("byId('save').disabled") == true);
    const Point ground = corners[i] - corners[0];
    type(page, fmt::format("#points tr:nth-child({}) td:nth-child(3) input", i + 1),
         fmt::format("{}", ground.x));
    type(page, fmt::format("#points tr:nth-child({}) td:nth-child(4) input", i + 1),
         fmt::format("{}", ground.y));
  }
  CHECK_THAT(page.text("#status"), Contains("grid"));
  page.click("#tool-mask");
  for (const Point corner : {Point{0, 20}, {8, 20}, {0, 30}, {0, 20}}) click_ground(page, corner);
  page.click("#tool-line");
  for (const Point end : {Point{12, 4}, {12, -4}}) click_ground(page, end);
  type(page, "#others input", "=1+1 <script>");

  const Scene scene = parse_scene(page.download("#save", "scene.json"), "scene.json");
  const Point centre = camera_of(SampleVideo(small).scene()).pixel_of({});
  CHECK(traffic::norm(camera_of(scene).ground_of(centre) - Point{10, 4}) < 0.3);
  CHECK(scene.masks.at(0).size() == 3);
  CHECK(scene.lines.at(0).name == "=1+1 <script>");
  CHECK(page.problems().empty());
}
