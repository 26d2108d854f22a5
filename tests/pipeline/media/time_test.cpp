// What time it is: within a file whose clock misleads, and across the files of a recording.

#include <filesystem>

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "kdt/recording.h"
#include "kdt_support/file_clocks.h"
#include "media/timeline.h"
#include "support/clips.h"

namespace {

using namespace kdt::test;
using Catch::Contains;
using Times = std::vector<std::int64_t>;

/// The times, in frames of a tenth of a second, of pictures with these stamps.
Times placed(const Times& stamps, bool unprotected = true) {
  constexpr std::int64_t frame_us = 100'000;
  std::vector<std::optional<std::int64_t>> stamps_us;
  for (const std::int64_t stamp : stamps) stamps_us.emplace_back(stamp * frame_us);
  kdt::Timeline timeline({10, 1}, 1, unprotected);
  Times times;
  for (std::size_t i = 0; i < stamps.size(); ++i)
    times.push_back(timeline.place(stamps_us[i], {std::span(stamps_us).subspan(i + 1)}) / frame_us);
  return times;
}

Video read_all(const std::vector<std::string>& names, const kdt::JoinOptions& options = {}) {
  Video video;
  kdt::JoinOptions join = options;
  join.warn = [&](const std::string& text) { video.warnings += text + '\n'; };
  const auto source = kdt::Recording(names, join).open({.warn = join.warn});
  video.format = source->format();
  while (auto frame = source->next()) video.frames.push_back(*frame);
  video.info = source->info();
  return video;
}

std::string clock_of(const Video& video) {
  return video.info.clock ? video.info.clock->iso_text() : "none";
}

std::string starting_at(const std::string& time) {
  return h264 + "-metadata creation_time=2024-05-01T" + time + "Z";
}

double sound_s(const Folder& folder, const std::string& name) {
  return ffmpeg(folder, words("-i " + name + " -vn -ar 1000 -f u8 -")).size() / 1000.0;
}

}  // namespace

TEST_CASE("a timestamp that its neighbours contradict moves no other") {
  const Times even{0, 1, 2, 3, 4, 5};
  CHECK(placed({0, 1, 60'000, 3, 4, 5}) == even);
  CHECK(placed({0, 1, -60'000, 3, 4, 5}) == even);
  CHECK(placed({0, 1, 5, 3, 4, 5}) == even);
  CHECK(placed({0, 1, 900, 901, 4, 5}) == even);
  CHECK(placed({900, 1, 2, 3, 4, 5}) == even);
  CHECK(placed({-900, 1, 2, 3, 4, 5}) == even);
  CHECK(placed({0, 1, 2, 3, 4, 900}) == even);
}

TEST_CASE("a gap that nothing contradicts is kept") {
  for (const Times& stamps : {Times{0, 1, 2, 900, 901, 902}, Times{0, 900, 1800, 2700}})
    CHECK(placed(stamps) == stamps);
  CHECK(placed({0, 1, 2, 900}, false) == Times{0, 1, 2, 900});
}

TEST_CASE("a camera's clock cannot run ahead of the time that was waited for it") {
  kdt::Timeline timeline({10, 1}, 1);
  timeline.place(0);
  CHECK(timeline.place(3'600'000'000, {.waited_us = 100'000}) == 100'000);
  CHECK(timeline.place(3'630'000'000, {.waited_us = 29'000'000}) == 30'100'000);
}

TEST_CASE("the sound tells a jump of the pictures' clock from a gap") {
  const Folder folder;
  make_clip(folder, "good.ts", "-f lavfi -i sine=d=4 -c:a aac -bf 0 " + h264, 100);
  const std::string jump = R"( setts=ts=TS+if(gte(TS*TB\,2)\,8520/TB\,0) )";
  ffmpeg(folder, words("-i good.ts -c copy -bsf:v" + jump + "jump.ts"));
  const Video closed = read_video(folder / "jump.ts");
  CHECK(closed.duration_s() == Approx(4));
  CHECK_THAT(closed.warnings, Contains("jumps ahead by 8520.0 s"));
  write_video(folder / "closed.mkv", closed);
  CHECK(sound_s(folder, "closed.mkv") == Approx(4).margin(0.1));
  CHECK(std::stod(probe(folder / "closed.mkv", "a", "format=duration")) == Approx(4).margin(0.1));

  ffmpeg(folder, words("-i good.ts -c copy -bsf:v" + jump + "-bsf:a" + jump + "gap.ts"));
  const Video kept = read_video(folder / "gap.ts");
  CHECK(kept.duration_s() == Approx(8524));
  CHECK_THAT(kept.warnings, Contains("no pictures for 8520.0 s"));
}

TEST_CASE("a transport stream's clock that steps back has not wrapped") {
  const Folder folder;
  const std::string late = read_file(make_clip(folder, "a.ts", h264 + "-output_ts_offset 100"));
  const std::string early = read_file(make_clip(folder, "b.ts", h264));
  const Video video = read_video(folder.write("joined.ts", late + early));
  CHECK(video.duration_s() == Approx(2));
  CHECK_THAT(video.warnings, Contains("go back"));
}

TEST_CASE("MP4 holds a gap of a night and of a week") {
  const int hours = GENERATE(14, 168);
  const Folder folder;
  Video video = read_video(make_clip(folder, "a.mkv", "-f lavfi -i sine=d=1 -c:a aac " + h264));
  const std::int64_t gap_us = hours * std::int64_t{3'600'000'000};
  video.frames[11].duration_us += gap_us;
  for (std::size_t i = 12; i < video.frames.size(); ++i) video.frames[i].time_us += gap_us;
  write_video(folder / "gap.mp4", video, {.live = GENERATE(false, true)});
  const Video back = read_video(folder / "gap.mp4");
  CHECK(back.frames.back().time_us == video.frames.back().time_us);
  if (hours == 14) CHECK(back.times_us() == video.times_us());
}

TEST_CASE("a bare stream without a rate says so and can be told one") {
  const Folder folder;
  const std::string path = make_clip(folder, "a.hevc",
                                     "-pix_fmt yuv420p -c:v libx265 -preset ultrafast -x265-params "
                                     "log-level=none:vui-timing-info=0",
                                     10);
  CHECK_THAT(read_video(path).warnings, Contains("no frame rate") && Contains("--rate"));
  for (const std::string& name : {path, make_clip(folder, "a.y4m", "-pix_fmt yuv420p", 10),
                                  make_clip(folder, "a.mp4", h264, 10)}) {
    const Video told = read_all({name}, {.frame_rate = kdt::Rational{25, 2}});
    CHECK(told.duration_s() == Approx(0.8));
    CHECK(told.warnings.empty());
  }
}

TEST_CASE("a start time keeps its zone or its lack of one") {
  const std::string name = GENERATE("out.mp4", "out.mkv");
  const std::string time =
      GENERATE("2024-05-01T08:30:00+02:00", "2024-05-01T08:30:00", "2024-05-01T08:30:00.250Z");
  const Folder folder;
  write_video(folder / name, read_video(make_clip(folder, "a.mp4", h264, 3)),
              {.clock = kdt::ClockTime::parse(time)});
  CHECK(clock_of(read_video(folder / name)) == time);
}

TEST_CASE("a Dahua recorder's pictures give the start time") {
  const Folder folder;
  const std::string picture = read_file(make_clip(folder, "one.h264", h264, 1));
  const auto little_endian = [](std::size_t value, int bytes) {
    std::string text;
    for (int i = 0; i < bytes; ++i) text += static_cast<char>(value >> (8 * i));
    return text;
  };
  constexpr int date = 24 << 26 | 5 << 22 | 1 << 17 | 8 << 12 | 30 << 6;
  const std::string size_and_codec("\x80\0\x14\x0f\x81\0\x08\x0a", 8);
  const std::string length = little_endian(picture.size() + 40, 4);
  std::string file;
  for (std::size_t i = 0; i < 5; ++i) {
    file += fmt::format("DHAV{}{}{}{}{}{}{}{}dhav{}", little_endian(0xfd, 4), little_endian(i, 4),
                        length, little_endian(date, 4), little_endian(100 * i, 2),
                        little_endian(8, 2), size_and_codec, picture, length);
  }
  CHECK(clock_of(read_video(folder.write("a.dav", file))) == "2024-05-01T08:30:00");
}

TEST_CASE("the pieces of a video read as the whole") {
  const Folder folder;
  const Video whole =
      read_video(make_clip(folder, "whole.mp4", h264, 120, "size=64x48:rate=30000/1001"));
  const std::string extension = GENERATE("mp4", "mkv", "ts");
  CAPTURE(extension);
  std::filesystem::create_directory(folder / "day");
  ffmpeg(folder,
         words("-i whole.mp4 -c copy -f segment -segment_time 0.3 -reset_timestamps 1 day/part%d." +
               extension));
  folder.write("day/notes.txt", "rain at noon");
  make_clip(folder, "day/thumbnail.jpg", "", 1);
  const Video joined = read_all({folder / "day"});
  CHECK(joined.warnings.empty());
  CHECK(joined.has_pictures_of(whole));
  REQUIRE(joined.frames.size() == 120);
  CHECK(joined.frames.back().index == 119);
  for (const kdt::Frame& frame : joined.frames)
    CHECK(frame.time_us == Approx(whole.frames[frame.index].time_us).margin(2));
}

TEST_CASE("start times order the files and keep gaps and drop repeats") {
  const Folder folder;
  const Video video = read_all({make_clip(folder, "a.mkv", starting_at("08:01:00"), 150),
                                make_clip(folder, "b.mkv", starting_at("08:01:04"), 100),
                                make_clip(folder, "c.mkv", starting_at("08:00:02")),
                                make_clip(folder, "d.mkv", starting_at("08:00:00"))});
  CHECK(clock_of(video) == "2024-05-01T08:00:00Z");
  REQUIRE(video.frames.size() == 250);
  // Whole seconds cannot show a gap of one.
  CHECK(video.frames[25].time_s() == 1);
  CHECK(video.frames[50].time_s() == 60);
  CHECK(video.duration_s() == 68);
  CHECK_THAT(video.warnings, Contains("a.mkv: there is a gap of 58.0 s") &&
                                 Contains("b.mkv: its first 2.0 s repeat"));
}

TEST_CASE("names and told times and running timestamps show gaps too") {
  const Folder folder;
  const std::vector names{make_clip(folder, "cam_2024-05-01_23-59-50.mp4", h264),
                          make_clip(folder, "cam_2024-05-02_00-00-10.mp4", h264)};
  CHECK(read_all(names).duration_s() == 21);
  CHECK(clock_of(read_all(names)) == "2024-05-01T23:59:50");
  CHECK(read_all(names, {{kdt::ClockTime::parse("23:59"), kdt::ClockTime::parse("00:01")}})
            .duration_s() == 121);
  CHECK(read_all({make_clip(folder, "1.ts", h264 + "-output_ts_offset 10"),
                  make_clip(folder, "3.ts", h264 + "-output_ts_offset 12")})
            .duration_s() == 3);
  CHECK(kdt::clock_in_name("n1-20240501T083000Z.kdt").value_or(kdt::ClockTime()).iso_text() ==
        "2024-05-01T08:30:00Z");
  CHECK_FALSE(kdt::clock_in_name("camera-2024-0001.mp4"));
}

TEST_CASE("start times that cannot be true lose no picture") {
  const Folder folder;
  const std::string second = GENERATE("08:00:00", "08:00:01");
  const Video video = read_all({make_clip(folder, "a.mkv", starting_at("08:00:00"), 100),
                                make_clip(folder, "b.mkv", starting_at(second), 100)});
  CHECK(video.frames.size() == 200);
  CHECK_THAT(video.warnings, Contains("taken to follow it"));
}

TEST_CASE("later files are fitted to the first and bad ones are named") {
  const Folder folder;
  const std::string first = make_clip(folder, "1.mp4", "-f lavfi -i sine=d=1 " + h264);
  make_clip(folder, "2.mp4", "-f lavfi -i sine=d=1 " + h264, 25, "size=320x240:rate=25");
  const std::string bad = folder.write("3.mp4", "");
  const Video video = read_all({folder.path()});
  CHECK(video.frames.back().picture->width() == 160);
  CHECK_THAT(video.warnings,
             Contains("3.mp4: the file is empty; it is left out") && Contains("are scaled"));
  write_video(folder / "out.mkv", video);
  CHECK(sound_s(folder, "out.mkv") == Approx(2).margin(0.1));
  CHECK_THROWS_WITH(read_all({first, bad}), Contains("3.mp4: the file is empty"));
  CHECK_THROWS_WITH(read_all({first, first}), Contains("given twice"));
  CHECK_THROWS_WITH(read_all({first, "-"}), Contains("pipe"));
  CHECK_THROWS_WITH(read_all({Folder().path()}), Contains("no video"));
}
