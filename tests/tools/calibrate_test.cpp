#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "kdt/sample.h"
#include "support/clips.h"
#include "support/mistaken_scenes.h"
#include "support/web_server.h"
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

TEST_CASE("calibrate takes its frame from a camera's address") {
  const Folder folder;
  const std::string clip = read_file(make_clip(folder, "camera.ts", h264));
  const WebServer server([&](const WebServer::Client& client) { client.send(http_ok(clip)); });
  const std::string address = fmt::format("http://127.0.0.1:{}/camera.ts", server.port());
  const Outcome outcome = run_kdt(folder, {"calibrate", address, "-o", "page.html"});
  REQUIRE(outcome.err.empty());
  CHECK_THAT(folder.read("page.html"), Contains(R"("width":160,"height":120)"));
}

TEST_CASE("every command that reads a scene says what is wrong with it") {
  const Folder folder;
  make_video(folder, "s.y4m");
  folder.write("tracks.csv", "time,id,x,y\n0,1,0,0\n1,1,5,0\n");
  for (const auto& [scene, message, is_refused] : mistakes_in(SampleVideo(small).scene())) {
    folder.write("scene.json", scene_text(scene));
    Arguments lines{"overlay s.y4m --scene scene.json",
                    "conflicts tracks.csv --scene scene.json --report study.html --force"};
    // This one fits the points anew, whatever was stored.
    if (!scene.calibration) lines.emplace_back("calibrate s.y4m --points scene.json -o -");
    for (const std::string& line : lines) {
      const Outcome outcome = run_kdt(folder, words(line));
      INFO(line);
      CHECK(outcome.status == (is_refused ? 1 : 0));
      CHECK_THAT(outcome.err, Contains("scene.json: ") && Contains(message));
    }
  }
}

TEST_CASE("a scene in feet is given away by its road users, and an archive's by its view") {
  const Folder folder;
  REQUIRE(run_kdt(folder, words("sample -o s.y4m --size 320x180 --fps 10 --duration 12")).status ==
          0);
  CHECK(run_kdt(folder, words("overlay s.y4m --scene s-scene.json")).err.empty());
  Scene scene = SampleVideo(small).scene();
  scene.calibration.reset();
  for (SurveyPoint& point : scene.points) point.ground = point.ground * 3.28;
  folder.write("feet.json", scene_text(scene));
  CHECK_THAT(run_kdt(folder, words("overlay s.y4m --scene feet.json")).err,
             Contains("the usual road user is"));

  for (SurveyPoint& point : scene.points) point.ground = point.ground * 30.48;
  folder.write("cm.json", scene_text(scene));
  run_kdt(folder, words("overlay s.y4m --scene cm.json --duration 0.2 --archive a.kdt"));
  CHECK_THAT(run_kdt(folder, words("conflicts a.kdt")).err,
             Contains("a.kdt: the picture would be"));
}

TEST_CASE("calibrate finds its frame in the second of several files") {
  const Folder folder;
  make_clip(folder, "1.mkv", h264);
  make_clip(folder, "2.mkv", h264);
  CHECK_THAT(run_kdt(folder, words("calibrate 1.mkv --at 1.5 -o page.html")).err,
             Contains("no frame at 1.5 s"));
  REQUIRE(run_kdt(folder, words("calibrate 2.mkv 1.mkv --at 1.5 -o page.html")).status == 0);
  CHECK_THAT(folder.read("page.html"), Contains("1.mkv and 1 more"));
}
