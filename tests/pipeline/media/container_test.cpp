#include "media/container.h"

#include <filesystem>
#include <random>

#include <catch2/catch.hpp>

#include "matroska/attachments.h"
#include "matroska/outline.h"
#include "media/timeline.h"
#include "support/clips.h"

namespace {

using namespace kdt::test;
using Bytes = std::vector<std::uint8_t>;
using Packets = std::vector<kdt::Packet>;

const kdt::VideoFormat format{.width = 64, .height = 48, .frame_rate = {30000, 1001}};

/// With a key packet in every 50, and a pause of a minute after the 70th.
Packets make_packets(int count) {
  std::mt19937 random(3);
  Packets packets;
  const auto time_us = [](int i) {
    return kdt::frame_time_us(i + (i > 70 ? 1800 : 0), format.frame_rate);
  };
  for (int i = 0; i < count; ++i) {
    Bytes bytes(1 + random() % 100);
    for (std::uint8_t& byte : bytes) byte = random();
    packets.push_back({bytes, i % 50 == 0, time_us(i), time_us(i + 1) - time_us(i)});
  }
  return packets;
}

void write(const std::string& path, const Packets& packets, const Bytes& header = {1, 2, 3},
           const kdt::VideoFormat& video = format) {
  kdt::ContainerWriter writer(path, video, header);
  for (const auto& packet : packets) writer.push(packet);
  writer.flush();
}

Packets read_rest(kdt::ContainerReader& reader) {
  Packets packets;
  while (auto packet = reader.next()) packets.push_back(*packet);
  return packets;
}

void check_holds(const std::string& path, const Packets& expected) {
  kdt::ContainerReader reader(path);
  const Packets found = read_rest(reader);
  CHECK_FALSE(reader.damaged());
  REQUIRE(found.size() == expected.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    CAPTURE(i);
    REQUIRE(found[i].bytes == expected[i].bytes);
    REQUIRE(found[i].key == expected[i].key);
    REQUIRE(found[i].time_us == expected[i].time_us);
    REQUIRE(found[i].duration_us == Approx(expected[i].duration_us).margin(1000));
  }
}

}  // namespace

TEST_CASE("packets come back as they went in and survive a copy by ffmpeg") {
  const Folder folder;
  Packets packets = make_packets(200);
  write(folder / "a.kdt", packets);
  check_holds(folder / "a.kdt", packets);
  ffmpeg(folder, words("-i a.kdt -c copy copy.mkv"));
  check_holds(folder / "copy.mkv", packets);
  CHECK(kdt::matroska::holds_kdt_video(folder / "copy.mkv"));
  CHECK_FALSE(
      kdt::matroska::holds_kdt_video(make_clip(folder, "other.kdt", h264 + "-f matroska", 1)));

  packets.back().duration_us = 700'000;
  write(folder / "held.kdt", packets);
  check_holds(folder / "held.kdt", packets);
}

TEST_CASE("the codec's header comes back at its own length") {
  const Bytes header = GENERATE(Bytes{}, Bytes{0}, Bytes{7, 0}, Bytes{0x80}, Bytes{1, 0x80, 0});
  const Folder folder;
  write(folder / "a.kdt", make_packets(1), header);
  const kdt::ContainerReader reader(folder / "a.kdt");
  CHECK(Bytes(reader.codec_header().begin(), reader.codec_header().end()) == header);
}

TEST_CASE("the container is small and always the same") {
  const Folder folder;
  const Packets packets = make_packets(50);
  write(folder / "a.kdt", packets);
  write(folder / "b.kdt", packets);
  CHECK(folder.read("a.kdt") == folder.read("b.kdt"));
  std::size_t overhead = folder.read("a.kdt").size();
  for (const auto& packet : packets) overhead -= packet.bytes.size();
  CHECK(overhead <= 520 + 6 * packets.size());
}

TEST_CASE("seeking finds the key packet at or before a time even in an unfinished file") {
  const Folder folder;
  const Packets packets = make_packets(200);
  write(folder / "a.kdt", packets);
  if (GENERATE(false, true)) {
    std::filesystem::resize_file(folder / "a.kdt", folder.read("a.kdt").size() - 500);
  }
  kdt::ContainerReader reader(folder / "a.kdt");
  for (const int target : {160, 0, 49, 50, 100, 99, 199, 1}) {
    reader.seek(packets[target].time_us);
    CHECK(reader.next().value_or(kdt::Packet{}).bytes == packets[target / 50 * 50].bytes);
  }
  reader.seek(-1'000'000);
  CHECK(read_rest(reader).size() > 180);
}

TEST_CASE("attachments are Matroska's own, and are not counted as video") {
  const Folder folder;
  const Packets packets = make_packets(120);
  const std::vector<kdt::Attachment> attachments{{"scene.json", "application/json", {'{', '}'}},
                                                 {"tracks", "application/gzip", Bytes(70'000, 9)}};
  kdt::ContainerWriter writer(folder / "a.kdt", format, Bytes{1}, {.attachments = attachments});
  for (const auto& packet : packets) writer.push(packet);
  writer.flush();
  ffmpeg(folder, words("-i a.kdt -map 0 -c copy -f matroska copy.kdt"));
  for (const char* name : {"a.kdt", "copy.kdt"}) {
    const auto found = kdt::read_attachments(folder / name, {"scene.json", "tracks", "other"});
    CHECK_FALSE(found.damaged);
    REQUIRE(found.by_name.size() == 2);
    CHECK(found.by_name.at("scene.json") == attachments[0].bytes);
    CHECK((found.by_name.at("tracks") == attachments[1].bytes));
    CHECK(kdt::ContainerReader(folder / name).info().video_bytes < 10'000);
    check_holds(folder / name, packets);
  }
}

TEST_CASE("sound passes through the container unchanged") {
  const Folder folder;
  Video video = read_video(make_clip(folder, "in.mp4", "-f lavfi -i sine=d=2 " + h264));
  Packets packets;
  for (const kdt::Frame& frame : video.frames) {
    packets.push_back({{1}, frame.key, frame.time_us, frame.duration_us, frame.sound});
  }
  write(folder / "a.kdt", packets, {}, video.format);
  check_holds(folder / "a.kdt", packets);

  kdt::ContainerReader reader(folder / "a.kdt");
  video.format.sound = reader.format().sound;
  for (const auto& packet : read_rest(reader))
    video.frames[packet.time_us / 40'000].sound = packet.sound;
  write_video(folder / "out.mp4", video);
  const auto sound_of = [&](const std::string& name) {
    return ffmpeg(folder, words("-i " + name + " -map 0:a -c copy -f md5 -"));
  };
  CHECK(sound_of("out.mp4") == sound_of("in.mp4"));
}

TEST_CASE("a live file can be read before it is finished") {
  const Folder folder;
  constexpr std::int64_t start_us = 1'700'000'000'250'000;
  kdt::ContainerWriter writer(folder / "a.part", format, {},
                              {.live = true, .start_time_us = start_us});
  for (const auto& packet : make_packets(70)) writer.push(packet);
  kdt::ContainerReader reader(folder / "a.part");
  CHECK(read_rest(reader).size() >= 40);
  CHECK(reader.info().start_time_us == start_us);
}
