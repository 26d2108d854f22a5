#include <filesystem>
#include <random>

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "kdt/privacy.h"
#include "support/clips.h"

using namespace kdt;
using namespace kdt::test;
using Catch::Contains;

namespace {

constexpr int width = 320;
constexpr int height = 180;
constexpr int frame_count = 80;
/// The mean step of luma along a plate is 90, and along the road under 3.
constexpr double readable = 30;
constexpr double unreadable = 8;

/// The top left corners of plates of 24x8 pixels, each in the middle of a vehicle.
struct Plate {
  int left = 0;
  int top = 0;
};
constexpr Plate parked{40, 26};
constexpr Plate in_privacy_area{150, 26};
constexpr Plate street_sign{260, 26};
/// It drives through a mask, and waits from 5 s on.
Plate driving(std::int64_t frame) { return {20 + 5 * std::min(static_cast<int>(frame), 50), 130}; }

void draw_vehicle(Plane& luma, Plate plate) {
  for (int y = -10; y < 18; ++y) {
    for (int x = -12; x < 36; ++x) {
      const bool on_plate = x >= 0 && x < 24 && y >= 0 && y < 8;
      const bool is_light = on_plate && x / 2 % 2 == 0;
      luma.row(plate.top + y)[plate.left + x] = is_light ? 220 : 40;
    }
  }
}

double sharpness(const Frame& frame, Plate plate) {
  double sum = 0;
  for (int y = 0; y < 8; ++y) {
    const std::uint8_t* row = frame.picture->planes[0].row(plate.top + y) + plate.left;
    for (int x = 0; x < 24; ++x) sum += std::abs(row[x + 1] - row[x]);
  }
  return sum / (24 * 8);
}

void make_street(const Folder& folder) {
  Picture street(width, height);
  std::mt19937 random(1);
  for (std::uint8_t& sample : street.planes[0].samples()) sample = 120 + random() % 6;
  for (const Plate plate : {parked, in_privacy_area, street_sign})
    draw_vehicle(street.planes[0], plate);
  VideoWriter writer(folder / "street.y4m", {width, height, {10, 1}});
  std::string boxes;
  for (std::int64_t index = 0; index < frame_count; ++index) {
    auto picture = std::make_shared<Picture>(street);
    draw_vehicle(picture->planes[0], driving(index));
    writer.push({picture, index, index * 100'000, 100'000});
    boxes += fmt::format("{},-1,29,17,48,28,0.9,-1,-1,-1\n", index + 1);
  }
  writer.flush();
  folder.write("boxes.txt", boxes);
  folder.write("scene.json",
               scene_text({.width = width,
                           .height = height,
                           .masks = {{{0, 100}, {width, 100}, {width, height}, {0, height}}},
                           .privacy = {{{148, 24}, {176, 24}, {176, 36}, {148, 36}}}}));
}

void succeed(const Folder& folder, const std::string& line) {
  const Outcome outcome = run_kdt(folder, words(line));
  INFO(line << '\n' << outcome.err);
  REQUIRE(outcome.status == 0);
}

Video read_picture(const Folder& folder, const std::string& name) {
  ffmpeg(folder, {"-i", name, "-pix_fmt", "yuv420p", "picture.y4m"});
  return read_video(folder / "picture.y4m");
}

Video picture_in_page(const Folder& folder, const std::string& name) {
  const std::string page = folder.read(name);
  const std::string prefix = "data:image/jpeg;base64,";
  REQUIRE_THAT(page, Contains(prefix));
  const std::size_t start = page.find(prefix) + prefix.size();
  folder.write("base64.txt", page.substr(start, page.find('"', start) - start));
  folder.write("picture.jpg", run(folder, words("base64 --decode base64.txt")).out);
  return read_picture(folder, "picture.jpg");
}

void check_plates(const Video& video, bool had_detector, int first_frame = 0) {
  REQUIRE_FALSE(video.frames.empty());
  for (const Frame& frame : video.frames) {
    INFO("frame " << frame.index);
    REQUIRE(sharpness(frame, driving(first_frame + frame.index)) < unreadable);
    REQUIRE(sharpness(frame, in_privacy_area) < unreadable);
    REQUIRE(sharpness(frame, street_sign) > readable);
    if (had_detector) REQUIRE(sharpness(frame, parked) < unreadable);
  }
}

/// How many pixels of a video's first frame differ sharply from the next in their row.
int sharp_pixels(const Video& video) {
  const auto samples = video.frames.at(0).picture->planes[0].samples();
  int count = 0;
  for (std::size_t i = 1; i < samples.size(); ++i)
    count += std::abs(samples[i] - samples[i - 1]) > 8;
  return count;
}

}  // namespace

TEST_CASE(
    "the option --anonymise hides what moves, waits, was detected or is private, in every output") {
  const Folder folder;
  make_street(folder);
  const std::string overlay =
      "overlay street.y4m --scene scene.json --detections boxes.txt --preset fast ";
  SECTION("an overlay, its archive and its study") {
    succeed(folder,
            overlay + "--anonymise --layers none -o out.y4m --archive a.kdt --report r.html");
    const Video video = read_video(folder / "out.y4m");
    CHECK(video.frames.size() == frame_count);
    check_plates(video, true);
    // The vehicle is still a dark patch on the road.
    CHECK(video.frames.at(30).picture->planes[0].row(134)[driving(30).left - 4] < 100);
    succeed(folder, "decode a.kdt -o decoded.y4m");
    check_plates(read_video(folder / "decoded.y4m"), true);
    check_plates(picture_in_page(folder, "r.html"), true);
  }
  SECTION("a clear archive, by its own tracks and scene") {
    succeed(folder, overlay + "--archive a.kdt");
    succeed(folder, "decode a.kdt -o clear.y4m");
    CHECK(sharpness(read_video(folder / "clear.y4m").frames.at(30), driving(30)) > readable);
    succeed(folder, "decode a.kdt --anonymise --start 1 -o decoded.y4m");
    check_plates(read_video(folder / "decoded.y4m"), true, 10);
    succeed(folder, "conflicts a.kdt --anonymise --report r.html");
    check_plates(picture_in_page(folder, "r.html"), true);
  }
  SECTION("an encoded file and a calibration page") {
    succeed(folder, "encode street.y4m --anonymise --scene scene.json --preset fast -o a.kdt");
    succeed(folder, "decode a.kdt -o decoded.y4m");
    check_plates(read_video(folder / "decoded.y4m"), false);
    succeed(folder, "calibrate street.y4m --anonymise --scene scene.json --at 7 -o c.html");
    check_plates(picture_in_page(folder, "c.html"), false, 70);
  }
  SECTION("pages about quality") {
    succeed(folder, "encode street.y4m --duration 0.2 --preset fast -o a.kdt");
    succeed(folder, "report street.y4m a.kdt --anonymise -o quality.html");
    succeed(folder,
            "compare street.y4m --frames 2 --against x264 --modes hybrid --preset fast --anonymise "
            "-o codecs.html");
    for (const char* name : {"quality.html", "codecs.html"})
      CHECK_THAT(folder.read(name), !Contains("data:image"));
  }
}

TEST_CASE("the option --anonymise reaches every picture and clip of a study") {
  const Folder folder;
  succeed(folder, "sample -o s.y4m --size 320x180 --fps 15 --duration 11");
  Scene scene = read_scene(folder / "s-scene.json");
  scene.privacy = {{{0, 0}, {width, 0}, {width, height}, {0, height}}};
  folder.write("scene.json", scene_text(scene));
  succeed(folder, "overlay s.y4m --scene scene.json --report clear.html");
  succeed(folder, "overlay s.y4m --scene scene.json --report hidden.html --anonymise");
  int clips = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder / "hidden_files")) {
    const std::filesystem::path name = entry.path().filename();
    if (name.extension() != ".mp4" && name.extension() != ".jpg") continue;
    INFO(name);
    clips += name.extension() == ".mp4";
    CHECK(2 * sharp_pixels(read_picture(folder, entry.path())) <
          sharp_pixels(read_picture(folder, "clear_files" / name)));
  }
  CHECK(clips > 0);

  succeed(folder, "study hidden.html --anonymise -o merged.html");
  for (const char* line :
       {"study hidden.html clear.html", "study hidden.html --before clear.html"}) {
    CHECK_THAT(run_kdt(folder, words(fmt::format("{} --anonymise -o mixed.html", line))).err,
               Contains("clear.html: the pictures of \"s.y4m\" are not anonymised"));
    CHECK_FALSE(folder.has("mixed.html"));
  }
}

TEST_CASE("a batch with --anonymise hands on no clear picture") {
  const Folder folder;
  make_street(folder);
  folder.write("list.csv", "input,scene\nstreet.y4m,scene.json\n");
  const auto backdrop = [&](const std::string& page) { return picture_in_page(folder, page); };
  succeed(folder, "batch list.csv -o clear");
  succeed(folder, "batch list.csv -o out");
  CHECK(sharpness(backdrop("out/study.html").frames.at(0), in_privacy_area) > readable);

  const std::string option = GENERATE("--anonymise", "-- --anonymise");
  succeed(folder, "batch list.csv -o out " + option);
  check_plates(backdrop("out/study.html"), false);
  check_plates(backdrop("out/recordings/street.y4m/study.html"), false);
  CHECK_THAT(
      run_kdt(folder, words("batch list.csv -o out --before clear/study.html " + option)).err,
      Contains("are not anonymised"));
}

TEST_CASE("an anonymised video that skips still hides who stopped meanwhile") {
  const Folder folder;
  make_street(folder);
  const auto video = anonymised(std::make_unique<VideoReader>(folder / "street.y4m"));
  video->skip_to(7'000'000);
  const Frame frame = video->next().value_or(Frame{});
  REQUIRE(frame.index == 70);
  CHECK(sharpness(frame, driving(70)) < unreadable);
}
