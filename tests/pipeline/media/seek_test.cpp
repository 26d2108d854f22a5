#include <catch2/catch.hpp>

#include "support/clips.h"

using namespace kdt;
using namespace kdt::test;

namespace {

/// Skips to each time in turn, and holds the frames from there on to those of a plain reading.
/// Returns how many frames were decoded.
std::size_t check_skips(const std::string& path, const std::vector<std::int64_t>& times_us) {
  const Video whole = read_video(path);
  std::string warnings;
  VideoReader reader(path, {.warn = [&](const std::string& text) { warnings += text + "\n"; }});
  std::size_t decoded = 0;
  for (const std::int64_t wanted_us : times_us) {
    reader.skip_to(wanted_us);
    auto expected = std::ranges::lower_bound(whole.frames, wanted_us, {}, &Frame::time_us);
    for (int compared = 0; compared < 12; ++decoded) {
      const Frame frame = reader.next().value_or(Frame());
      REQUIRE(frame.picture);
      if (frame.time_us < wanted_us) continue;
      REQUIRE(frame.time_us == expected->time_us);
      CHECK((*frame.picture == *expected->picture));
      CHECK((frame.sound == nullptr) == (expected->sound == nullptr));
      ++compared;
      ++expected;
    }
  }
  while (reader.next()) ++decoded;
  CHECK(warnings == whole.warnings);
  return decoded;
}

}  // namespace

TEST_CASE("a skip gives the frames of a reading from the start, without decoding most of them") {
  const Folder folder;
  const auto [name, options] = GENERATE(table<std::string, std::string>({
      {"closed.mp4", h264},
      {"open.mkv", h264 + "-x264-params open-gop=1"},
      {"stripes.ts", h264 + "-x264-params intra-refresh=1"},
      {"open.ts", "-c:v mpeg2video -g 12 -bf 2"},
      {"stills.avi", "-c:v mjpeg"},
  }));
  INFO(name);
  make_clip(folder, name, options, 500, "size=96x64:rate=25");
  CHECK(check_skips(folder / name, {9'010'000, 19'000'000}) < 250);
}

TEST_CASE("a skip keeps the sound beside its pictures") {
  const Folder folder;
  make_clip(folder, "mute.mp4", h264, 500, "size=96x64:rate=25");
  ffmpeg(folder, words("-i mute.mp4 -f lavfi -i sine=r=8000:d=20 -c:v copy -c:a aac sound.mp4"));
  CHECK(check_skips(folder / "sound.mp4", {19'000'000}) < 250);
}

TEST_CASE("a skip goes past a clock that steps back as a reading from the start does") {
  const Folder folder;
  make_clip(folder, "a.ts", h264, 400, "size=96x64:rate=25");
  folder.write("twice.ts", folder.read("a.ts") + folder.read("a.ts"));
  CHECK(check_skips(folder / "twice.ts", {31'000'000}) < 400);
}
