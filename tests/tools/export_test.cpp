// Taking video out of a recording by its clock, and beginning in its middle.

#include <filesystem>

#include <catch2/catch.hpp>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "kdt_support/table_reader.h"
#include "support/clips.h"

namespace {

using namespace kdt::test;
using Catch::Contains;
namespace fs = std::filesystem;

struct Commands {
  Outcome kdt(const std::string& line) const { return run_kdt(folder, words(line)); }

  Outcome must(const std::string& line) const {
    Outcome outcome = kdt(line);
    INFO(line << '\n' << outcome.err);
    REQUIRE(outcome.status == 0);
    return outcome;
  }

  Video video(const std::string& name) const { return read_video(folder / name); }

  std::vector<double> column(const std::string& table_name, const std::string& name) const {
    kdt::TableReader table(folder / table_name, {{name}});
    std::vector<double> values;
    while (table.next()) values.push_back(table.number(table.column(name)));
    return values;
  }

  Folder folder;
};

/// north/ has segments of 4 s at 10 frames a second, with sound, from 8 s before midnight. The
/// third of five is missing. `all` has the pictures of the five.
struct Segments : Commands {
  Segments() {
    make_clip(folder, "mute.mp4", h264, 200, "size=96x64:rate=10");
    ffmpeg(folder, words("-i mute.mp4 -f lavfi -i sine=r=8000:d=20 -c:v copy -c:a flac in.mkv"));
    fs::create_directory(folder / "north");
    must(
        "encode in.mkv -o north/n.kdt --segment 4 --gop 15 --preset fast "
        "--start-time 2024-05-01T23:59:52+02:00");
    must("decode north -o all.mkv");
    all = video("all.mkv");
    REQUIRE(fs::remove(folder / "north/n-20240501T220000Z.kdt"));
  }

  Video frames(std::ptrdiff_t first, std::ptrdiff_t end) const {
    return {.frames = {all.frames.begin() + first, all.frames.begin() + end}};
  }

  Video all;
};

}  // namespace

TEST_CASE_METHOD(Segments, "a stretch by the clock has exactly its frames, across a join") {
  const std::string clocks =
      GENERATE("--from 2024-05-01T23:59:54.5 --to 23:59:57", "--from 23:59:54.5 --duration 2.5",
               "--from 21:59:54.55Z --to 2024-05-01T23:59:57");
  CHECK(must("decode north -o e.mkv " + clocks).err.empty());
  const Video part = video("e.mkv");
  CHECK(part.has_pictures_of(frames(25, 50)));
  CHECK(part.info.clock.value_or(kdt::ClockTime()).iso_text() == "2024-05-01T23:59:54.500+02:00");
  CHECK(part.info.sound_tracks == 1);
}

TEST_CASE_METHOD(Segments, "a stretch says where nothing was recorded") {
  CHECK_THAT(must("decode north -o e.mkv --from 23:59:59 --to 00:00:05").err,
             Contains("nothing was recorded from 2024-05-02 00:00:00 to 2024-05-02 00:00:04"));
  CHECK(video("e.mkv").frames.size() == 20);
  CHECK(video("e.mkv").frames.back().time_us == 5'900'000);
  CHECK_THAT(must("decode north -o a.mkv --from 23:59:40 --to 23:59:53").err,
             Contains("from 2024-05-01 23:59:40 to 2024-05-01 23:59:52"));
  CHECK_THAT(must("decode north -o b.mkv --from 00:00:11 --to 00:00:20").err,
             Contains("from 2024-05-02 00:00:12 to 2024-05-02 00:00:20"));
  CHECK(video("b.mkv").has_pictures_of(frames(190, 200)));
  for (const std::string rest : {"--to 00:00:03 -o no.mkv", "-o no.png"})
    CHECK_THAT(kdt("decode north --from 00:00:01 " + rest).err, Contains("nothing was recorded"));
  CHECK_FALSE((folder.has("no.mkv") || folder.has("no.png")));

  const auto facts = nlohmann::json::parse(must("info north --json").out);
  CHECK(facts["frames"] == 160);
  CHECK(facts["hours_covered"].get<double>() == Approx(16 / 3600.0));
  REQUIRE(facts["gaps"].size() == 1);
  CHECK(facts["gaps"][0]["from"] == "2024-05-02T00:00:00+02:00");
  CHECK(facts["gaps"][0]["duration_s"] == 4);
  CHECK_THAT(must("info north").out, Contains("2024-05-02 00:00:00 to 2024-05-02 00:00:04"));
}

TEST_CASE_METHOD(Segments, "a still is the frame at its time, and slow motion seeks too") {
  must("decode north --from 00:00:06.25 -o still.png");
  must("decode north --from 00:00:06.25 -o still.jpg");
  const auto psnr_db = [&](const std::string& still, int frame) {
    write_video(folder / "frame.mkv", {all.format, {}, {{.picture = all.frames[frame].picture}}});
    return nlohmann::json::parse(must("report frame.mkv --json " + still).out)["psnr"]["y"]
        .get<double>();
  };
  for (const std::string still : {"still.png", "still.jpg"})
    CHECK(psnr_db(still, 142) > std::max(psnr_db(still, 141), psnr_db(still, 143)) + 1);

  must("decode north --from 00:00:06.2 --to 00:00:07 --slow 2 -o slow.mkv");
  const Video slow = video("slow.mkv");
  REQUIRE(slow.frames.size() == 16);
  CHECK((*slow.frames[2].picture == *all.frames[143].picture));
}

TEST_CASE_METHOD(Segments,
                 "evidence is stamped, and its record names the sources and their frames") {
  must("decode north --from 23:59:54.5 --to 23:59:57 --stamp --no-sound -o e.mkv");
  const Video stamped = video("e.mkv");
  CHECK(stamped.info.sound_tracks == 0);
  REQUIRE(stamped.frames.size() == 25);
  const kdt::Plane& drawn = stamped.frames[0].picture->planes[0];
  const kdt::Plane& clean = all.frames[25].picture->planes[0];
  CHECK(std::equal(drawn.row(0), drawn.row(32), clean.row(0)));
  CHECK_FALSE(drawn == clean);

  const auto sum = [&](const std::string& name) {
    return run(folder, {"sha256sum", name}).out.substr(0, 64);
  };
  const std::string record = folder.read("e.mkv.txt");
  CHECK_THAT(record, Contains(sum("e.mkv")));
  CHECK_THAT(record, Contains(sum("north/n-20240501T215952Z.kdt") + "\nFrames   25 to 39"));
  CHECK_THAT(record, Contains(sum("north/n-20240501T215956Z.kdt") + "\nFrames   0 to 9"));
  CHECK_THAT(record, Contains("2024-05-01T23:59:56+02:00 to 2024-05-01T23:59:56.900+02:00"));
  CHECK_THAT(record, !Contains("220004Z"));
}

TEST_CASE_METHOD(Commands, "encoding from the middle moves the clock, and can drop the sound") {
  make_clip(folder, "mute.mp4", h264, 200, "size=96x64:rate=10");
  ffmpeg(folder, words("-i mute.mp4 -f lavfi -i sine=r=8000:d=20 -c:v copy -c:a flac in.mkv"));
  ffmpeg(folder, words("-i in.mkv -vf trim=start_frame=150:end_frame=170 -an -c:v ffv1 part.mkv"));
  const std::string quickly = " --preset fast --crf 30";
  must("encode in.mkv -o a.kdt --start 15 --duration 2 --no-sound --start-time 2024-05-01T08:00" +
       quickly);
  must("encode part.mkv -o b.kdt" + quickly);
  must("decode a.kdt -o a.mkv");
  must("decode b.kdt -o b.mkv");
  CHECK(video("a.mkv").has_pictures_of(video("b.mkv")));
  const auto facts = nlohmann::json::parse(must("info a.kdt --json").out);
  CHECK(facts["start_time"] == "2024-05-01T08:00:15");
  CHECK(facts["sound_tracks"] == 0);
  CHECK_THAT(kdt("encode in.mkv -o c.kdt --start 21").err, Contains("ends before 21.000 s"));
}

TEST_CASE_METHOD(Commands,
                 "an overlay from the middle finds the same event, and its study exports it") {
  must("sample -o s.y4m --size 320x180 --fps 10 --duration 12");
  const std::string clock = GENERATE("", " --start-time 2024-05-01T08:00+02:00");
  must(
      "overlay s.y4m --scene s-scene.json --mot boxes.txt --conflicts whole.csv --archive it's.kdt "
      "--preset fast" +
      clock);
  const std::vector<double> whole_s = column("whole.csv", "time");
  REQUIRE_FALSE(whole_s.empty());
  must("overlay s.y4m --scene s-scene.json --detections boxes.txt --start 4 --conflicts boxes.csv");
  must("overlay it's.kdt --start 4 --conflicts stored.csv --report study.html -o drawn.mkv");
  for (const std::string table : {"boxes.csv", "stored.csv"}) {
    const std::vector<double> times_s = column(table, "time");
    REQUIRE_FALSE(times_s.empty());
    CHECK(times_s.back() + 4 == Approx(whole_s.back()).margin(0.35));
  }
  CHECK(video("drawn.mkv").frames.size() == 80);

  const auto event =
      nlohmann::json::parse(folder.read("study_files/study.json"))["recordings"][0]["events"]
          .back();
  const std::string command = event.at("export_command");
  CHECK(run(folder, {"sh", "-c", kdt_program() + command.substr(3)}).status == 0);
  CHECK(video(fmt::format("event-{}.mp4", event["event_id"].get<std::string>())).frames.size() ==
        120);
}
