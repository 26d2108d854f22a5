#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "support/clips.h"

using namespace kdt;
using namespace kdt::test;
using Catch::Contains;

namespace {

/// Forty frames with sound, and a key frame every ten.
struct Archive {
  Archive() {
    make_clip(folder, "silent.mp4", h264, 40, "size=96x64:rate=25");
    ffmpeg(folder, words("-i silent.mp4 -f lavfi -i sine=duration=1.6 -c:v copy -c:a flac in.mkv"));
    REQUIRE(kdt("encode in.mkv -o a.kdt --gop 10 --preset fast").status == 0);
  }

  Outcome kdt(const std::string& line) const { return run_kdt(folder, words(line)); }
  Video decoded(const std::string& options) const {
    REQUIRE(kdt("decode a.kdt -o out.mkv --force " + options).status == 0);
    return read_video(folder / "out.mkv");
  }
  std::string sound_of(const std::string& name) const {
    return ffmpeg(folder, words("-i " + name + " -vn -f md5 -"));
  }

  Folder folder;
};

}  // namespace

TEST_CASE_METHOD(Archive, "decoding keeps the times and the sound") {
  CHECK(decoded("").times_us() == read_video(folder / "in.mkv").times_us());
  CHECK(sound_of("out.mkv") == sound_of("in.mkv"));
}

TEST_CASE_METHOD(Archive, "seeking gives the pictures of decoding from the start") {
  Video expected = decoded("");
  expected.frames = {expected.frames.begin() + 23, expected.frames.begin() + 33};
  const Video cut = decoded("--start 0.92 --duration 0.4");
  CHECK(cut.has_pictures_of(expected));
  CHECK(cut.frames.front().time_us == 0);
  const Outcome late = kdt("decode a.kdt -o late.mkv --start 9");
  CHECK(late.status == 1);
  CHECK_THAT(late.err, Contains("a.kdt") && Contains("ends before"));
}

TEST_CASE_METHOD(Archive,
                 "another frame rate keeps the length, the frames that fit and the sound") {
  const Video plain = decoded("");
  const Video doubled = decoded("--fps 50");
  REQUIRE(doubled.frames.size() == 80);
  CHECK(*doubled.frames[30].picture == *plain.frames[15].picture);
  CHECK(*doubled.frames[31].picture != *plain.frames[15].picture);
  CHECK(sound_of("out.mkv") == sound_of("in.mkv"));
  CHECK(decoded("--fps 5").frames.size() == 8);
  CHECK(sound_of("out.mkv") == sound_of("in.mkv"));
  const Video slow = decoded("--slow 2");
  CHECK(slow.has_pictures_of(doubled));
  CHECK(slow.duration_s() == Approx(3.2));
}

TEST_CASE_METHOD(Archive, "info describes a file, and verifying finds damage") {
  const auto facts = nlohmann::json::parse(kdt("info a.kdt --json").out);
  CHECK(facts["frames"] == 40);
  CHECK(facts["key_frames"] == 2);
  CHECK(nlohmann::json::parse(kdt("info a.kdt --json --verify").out)["entry_frames"] == 2);
  CHECK(facts["mode"] == "hybrid");
  CHECK(facts["sound_tracks"] == 1);
  CHECK(nlohmann::json::parse(kdt("info silent.mp4 --json").out)["codec"] == "h264");
  CHECK(kdt("info a.kdt").err.empty());
  CHECK(kdt("info a.kdt --verify").status == 0);

  REQUIRE(kdt("encode silent.mp4 -o b.kdt --gop 10 --preset fast").status == 0);
  std::string bytes = folder.read("b.kdt");
  SECTION("a flipped byte") { bytes[bytes.size() / 2] ^= 0x10; }
  SECTION("a cut") { bytes.resize(bytes.size() * 2 / 3); }
  folder.write("b.kdt", bytes);
  CHECK_THAT(kdt("info b.kdt").err, Contains("damaged or cut short"));
  const Outcome verified = kdt("info b.kdt --verify");
  CHECK(verified.status == 1);
  CHECK_THAT(verified.err, Contains("b.kdt") && Contains("missing"));
  const Outcome rescued = kdt("decode b.kdt -o rescued.mkv");
  CHECK(rescued.status == 0);
  CHECK_THAT(rescued.err, Contains("warning"));
  CHECK(read_video(folder / "rescued.mkv").frames.size() >= 20);
}

TEST_CASE_METHOD(Archive, "a cut keeps the sound and counts from zero without a clock") {
  REQUIRE(kdt("cut a.kdt --from 00:00:00 --to 00:01:00 -o whole.kdt").status == 0);
  CHECK(sound_of("whole.kdt") == sound_of("in.mkv"));
  CHECK_THAT(kdt("cut a.kdt --from 00:00:00.9 --to 00:00:01.4 -o part.kdt").out,
             Contains("15 frames; it begins 0.10 s early"));
  CHECK(kdt("info part.kdt --verify").status == 0);
  CHECK(kdt("cut in.mkv --from 00:00:00 --to 00:00:01 -o no.kdt").status == 1);
}

TEST_CASE_METHOD(Archive, "encoding says what it saves, and warns if that is nothing") {
  const Outcome usual = kdt("encode silent.mp4 -o b.kdt --preset fast");
  CHECK_THAT(usual.out, Contains("smaller than the input's"));
  CHECK(usual.err.empty());
  CHECK_THAT(
      kdt("encode silent.mp4 -o c.kdt --preset fast --gop 1 --without shared-background").err,
      Contains("nothing is saved"));
  const Outcome chosen = kdt("encode silent.mp4 -o d.kdt --preset fast --crf 0");
  CHECK_THAT(chosen.out, Contains("larger than the input's"));
  CHECK(chosen.err.empty());
}

TEST_CASE_METHOD(Archive, "FFmpeg can copy a .kdt file") {
  const Video plain = decoded("");
  ffmpeg(folder, words("-i a.kdt -c copy -f matroska copy.kdt"));
  folder.write("a.kdt", folder.read("copy.kdt"));
  CHECK(decoded("").has_pictures_of(plain));
}

TEST_CASE_METHOD(Archive, "options that contradict each other are wrong usage") {
  for (const char* line :
       {"encode in.mkv -o b.kdt --crf 20 --bitrate 1M", "encode in.mkv -o b.kdt --points 5%",
        "encode in.mkv -o b.kdt --mode mesh --points 120%", "encode in.mkv -o b.mp4",
        "decode a.kdt -o b.mkv --render interpolate", "decode a.kdt -o b.mkv --fps 0"}) {
    INFO(line);
    CHECK(kdt(line).status == 2);
  }
  CHECK(folder.list() == std::vector<std::string>{"a.kdt", "in.mkv", "silent.mp4"});
}

TEST_CASE("bits saved for a late key frame are not spent twice over after it") {
  const Folder folder;
  for (const char* line : {"sample -o in.y4m --size 160x90 --duration 5",
                           "encode in.y4m -o a.kdt --preset fast --gop 100 --bitrate 20k"})
    REQUIRE(run_kdt(folder, words(line)).status == 0);
  CHECK(static_cast<double>(folder.read("a.kdt").size()) * 8 / 5 == Approx(20e3).epsilon(0.07));
}
