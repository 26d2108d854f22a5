#include <random>

#include <catch2/catch.hpp>
#include <fmt/format.h>

#include "codec/support/round_trip.h"
#include "kdt/archive.h"
#include "matroska/attachments.h"
#include "matroska/ebml.h"
#include "media/container.h"
#include "media/sound.h"
#include "support/clips.h"

using namespace kdt;
using namespace kdt::test;
using Catch::Contains;

namespace {

/// Everything that a user can get from a file.
struct Contents {
  explicit Contents(const std::string& path) {
    const auto warn = [this](const std::string& message) { warnings += message + '\n'; };
    ArchiveReader reader(path, {{.threads = 1, .warn = warn}});
    while (const auto frame = reader.next()) {
      pictures.push_back(*frame->picture);
      times_us.push_back(frame->time_us);
      if (!frame->sound) continue;
      for (const Sound::Packet& packet : frame->sound->packets) {
        sound += fmt::to_string(frame->time_us + packet.offset_us);
        sound.append(packet.data->data, packet.data->data + packet.data->size);
      }
    }
    faults = reader.statistics().faults;
    start_time_us = reader.info().start_time_us;
    attachments = read_attachments(path, {"notes"}).by_name;
  }
  bool operator==(const Contents&) const = default;

  std::vector<Picture> pictures;
  std::vector<std::int64_t> times_us;
  std::string sound;
  std::optional<std::int64_t> start_time_us;
  decltype(FoundAttachments::by_name) attachments;
  std::string warnings;
  int faults = 0;
};

/// Three seconds in several clusters, with sound, a start time and an attachment.
std::string make_archive(const Folder& folder) {
  const Video video = read_video(make_clip(
      folder, "in.mkv", "-f lavfi -i sine=d=3:r=200:f=30:samples_per_frame=50 -c:a pcm_u8 " + h264,
      12, "size=16x16:rate=4"));
  const Coded coded = encode({video.format, video.frames}, {.crf = 45, .live = true, .gop = 4});
  ContainerWriter writer(folder / "whole.kdt", video.format, coded.header,
                         {.live = true,
                          .start_time_us = 1'700'000'000'000'000,
                          .attachments = {{"notes", "text/plain", {'1', '2', '3'}}}});
  for (const Packet& packet : coded.packets) writer.push(packet);
  writer.flush();
  return folder.read("whole.kdt");
}

}  // namespace

TEST_CASE("no changed byte and no cut of a file alters what it gives without a word") {
  const Folder folder;
  const std::string bytes = make_archive(folder);
  const Contents whole(folder / "whole.kdt");
  REQUIRE(whole.warnings.empty());
  REQUIRE(whole.pictures.size() == 12);
  REQUIRE(whole.sound.size() > 600);
  REQUIRE(whole.attachments.size() == 1);

  const std::size_t header_bytes = bytes.find(matroska::id_bytes(matroska::Id::cluster));
  const bool cut = GENERATE(false, true);
  std::mt19937 random(5);
  int rescued = 0;
  for (std::size_t at = 0; at < bytes.size(); at += cut ? 7 : 1) {
    std::string damaged = bytes;
    damaged[at] = static_cast<char>(damaged[at] ^ (1 + random() % 255));
    if (cut) damaged.resize(at);
    CAPTURE(cut, at, int{damaged[at]});
    try {
      const Contents found(folder.write("damaged.kdt", damaged));
      CAPTURE(found.warnings, found.times_us);
      CHECK((found == whole || (found.faults > 0 && !found.warnings.empty())));
      // The header holds the unit of time.
      if (at >= header_bytes)
        CHECK((found.times_us.front() >= 0 && found.times_us.back() < 3'000'000));
      rescued += found.faults > 0;
    } catch (const Error& error) {
      CHECK_THAT(error.what(), Contains("damaged.kdt"));
    }
  }
  CHECK(rescued > std::ssize(bytes) / (cut ? 14 : 2));
}

TEST_CASE("a damaged timestamp is replaced, and the warning says where") {
  const Folder folder;
  std::string bytes = make_archive(folder);
  matroska::File file(folder / "whole.kdt");
  const auto first = file.find_cluster(0).value_or(matroska::Element());
  const auto second = file.find_cluster(first.end).value_or(matroska::Element());
  const auto time = file.child(second, matroska::Id::cluster_time).value_or(matroska::Element());
  REQUIRE(file.number_in(second, matroska::Id::cluster_time).value_or(0) == 750);
  bytes[time.body] = GENERATE('\x00', '\x7f');

  const Contents found(folder.write("damaged.kdt", bytes));
  const Contents whole(folder / "whole.kdt");
  CHECK(found.times_us == whole.times_us);
  CHECK((found.pictures == whole.pictures));
  CHECK_THAT(found.warnings, Contains("damage between 0.750 s and 1.500 s, so the sound"));
}

TEST_CASE("skipping ahead gives the same frames without decoding those before") {
  const Folder folder;
  const Clip clip = moving_shapes(32, 32, 60);
  const Coded coded = encode(clip, {.crf = 40, .preset = Preset::fast, .gop = 10});
  ArchiveWriter writer(folder / "a.kdt", clip.format, coded.header);
  for (const Packet& packet : coded.packets) writer.push(packet);
  writer.flush();

  ArchiveReader reader(folder / "a.kdt", {{.warn = [](const std::string& text) { FAIL(text); }}});
  const auto frame_after_skip = [&](int wanted) {
    reader.skip_to(clip.frames[wanted].time_us);
    const Frame frame = reader.next().value_or(clip.frames[0]);
    const std::int64_t number = frame.time_us / clip.frames[1].time_us;
    CHECK((*frame.picture == coded.reconstruction[number]));
    return number;
  };
  CHECK(frame_after_skip(0) == 0);
  CHECK(frame_after_skip(9) == 1);
  CHECK(frame_after_skip(47) == 40);
  CHECK(frame_after_skip(5) == 41);
  while (reader.next()) {
  }
  CHECK(reader.statistics().frames == 22);
}
