#include <algorithm>

#include <catch2/catch.hpp>

#include "codec/support/round_trip.h"
#include "kdt/archive.h"
#include "kdt/cut.h"
#include "kdt/quality.h"
#include "support/folder.h"

using namespace kdt;
using namespace kdt::test;
using Catch::Contains;

namespace {

constexpr int gop = 15;
constexpr int frames = 105;
constexpr std::int64_t frame_us = 40'000;

/// From frame 45 on, a part of the ground is in shadow.
const Clip& street() {
  static const Clip clip = [] {
    Clip result = moving_shapes(96, 64, frames);
    for (Frame& frame : std::span(result.frames).subspan(45)) {
      auto picture = std::make_shared<Picture>(*frame.picture);
      for (std::uint8_t& sample : std::span(picture->planes[0].samples()).first(96 * 16))
        sample = sample * 3 / 4;
      frame.picture = picture;
    }
    return result;
  }();
  return clip;
}

Coded encode_clip(const Clip& clip, bool share, bool live = false) {
  return encode(clip, {.crf = 30,
                       .expected_duration_us = frames * frame_us,
                       .preset = Preset::fast,
                       .live = live,
                       .gop = gop,
                       .share_background = share});
}

const Coded& shared() {
  static const Coded coded = encode_clip(street(), true);
  return coded;
}

void write_file(const std::string& path, const Coded& coded, const std::string& clock = "") {
  ArchiveWriter writer(path, street().format, coded.header, {.clock = ClockTime::try_parse(clock)});
  for (const Packet& packet : coded.packets) writer.push(packet);
  writer.flush();
}

struct Read {
  explicit Read(const std::string& path, std::int64_t start_us = 0) {
    ArchiveReader reader(path, {.start_us = start_us});
    while (const auto frame = reader.next()) {
      pictures.push_back(*frame->picture);
      end_us = frame->time_us + frame->duration_us;
    }
    statistics = reader.statistics();
    clock = reader.info().clock.value_or(ClockTime()).iso_text();
  }

  bool shows(int first, int end) const {
    return std::ranges::equal(pictures,
                              std::span(shared().reconstruction).subspan(first, end - first));
  }

  std::vector<Picture> pictures;
  DecodeStatistics statistics;
  std::int64_t end_us = 0;
  std::string clock;
};

}  // namespace

TEST_CASE("a shared background saves bits, and every start is a key or an entry") {
  const bool live = GENERATE(false, true);
  // Without look-ahead the background is learnt from the past, which takes a calmer view.
  const Clip clip = live ? moving_shapes(192, 128, frames) : street();
  const Coded coded = live ? encode_clip(clip, true, true) : shared();
  const Coded apart = encode_clip(clip, false, live);
  const Decoded decoded = decode(coded);
  CHECK(decoded.warnings.empty());
  CHECK((decoded.pictures() == coded.reconstruction));
  CHECK(decoded.statistics.entry_frames >= 2);
  for (int i = 0; i < frames; ++i) {
    REQUIRE(apart.packets[i].key == (i % gop == 0));
    REQUIRE(int{coded.packets[i].key} + int{coded.packets[i].entry} == int{i % gop == 0});
    REQUIRE(decoded.frames[i].key == coded.packets[i].key);
  }
  // A decibel is worth about a fifth of the bits.
  const double gain_db = psnr(clip, coded.reconstruction) - psnr(clip, apart.reconstruction);
  CHECK(static_cast<double>(coded.bytes()) * (1 - gain_db / 5) <
        (live ? 1 : 0.9) * static_cast<double>(apart.bytes()));
  double sum = 0;
  for (const auto& [part, bytes] : decoded.statistics.bytes_by_part) sum += bytes;
  CHECK(sum == Approx(coded.bytes()).margin(0.01));
}

TEST_CASE("a new decoder can start at any key packet of a shared background") {
  for (int first = 0; first < frames; first += gop) {
    if (!shared().packets[first].key) continue;
    Coded rest = shared();
    rest.packets.erase(rest.packets.begin(), rest.packets.begin() + first);
    CHECK(std::ranges::equal(decode(rest).pictures(),
                             std::span(shared().reconstruction).subspan(first)));
  }
}

TEST_CASE("losing a packet that carries the shared background costs only its own frames") {
  const Folder folder;
  for (int lost = 0; lost < frames; lost += gop) {
    CAPTURE(lost);
    Coded coded = shared();
    coded.packets[lost].bytes[1] ^= 1;
    auto expected = coded.reconstruction;
    expected.erase(expected.begin() + lost, expected.begin() + lost + gop);
    const Decoded decoded = decode(coded);
    CHECK((decoded.pictures() == expected));
    CHECK(decoded.warnings.size() == 1);
    if (lost + gop >= frames) continue;
    write_file(folder / "a.kdt", coded);
    CHECK(Read(folder / "a.kdt", (frames - 3) * frame_us).shows(frames - 3, frames));
  }
}

TEST_CASE("a seek decodes from the last entry") {
  const Folder folder;
  write_file(folder / "a.kdt", shared());
  for (const int wanted : {7, 44, 45, 46, 104}) {
    CAPTURE(wanted);
    const Read read(folder / "a.kdt", wanted * frame_us);
    CHECK(read.shows(wanted, frames));
    CHECK(read.statistics.frames == frames - wanted / gop * gop);
    CHECK(read.statistics.faults == 0);
  }
}

TEST_CASE("a cut has the same pictures and the clock of its first frame") {
  const Folder folder;
  write_file(folder / "a.kdt", shared(), "2024-05-01T23:59:58+02:00");
  const auto cut = [&](const char* from, const char* to) {
    return cut_recording(find_recording({folder / "a.kdt"}), folder / "cut.kdt",
                         {ClockTime::parse(from), ClockTime::parse(to)});
  };
  const auto [from, to] = GENERATE(table<const char*, const char*>({
      {"2024-05-02 00:00:00", "00:00:01.8"},
      {"00:00:00", "00:00:01.8"},
      {"2024-05-01T22:00:00Z", "2024-05-01T22:00:01.8Z"},
      {"23:59:59.9", "00:00:01.8"},
  }));
  CAPTURE(from);
  CHECK(cut(from, to).frames == 50);
  const Read read(folder / "cut.kdt");
  CHECK(read.shows(45, 95));
  CHECK(read.statistics.faults == 0);
  CHECK(read.statistics.key_frames >= 2);
  CHECK_THAT(read.clock, Contains("2024-05-01T23:59:59.8") && Contains("+02:00"));
  CHECK_THROWS_WITH(cut("2024-05-02 00:01", "00:02"), Contains("nothing was recorded"));
  CHECK_THROWS_AS(cut("2024-05-02 00:00:01", "2024-05-02 00:00:00"), UsageError);
}

TEST_CASE("a cut joins files, keeps their gap, and refuses damage") {
  const Folder folder;
  write_file(folder / "a.kdt", shared(), "2024-05-01T08:00:00");
  write_file(folder / "b.kdt", shared(), "2024-05-01T08:00:10");
  const auto cut = [&] {
    return cut_recording(find_recording({folder / "a.kdt", folder / "b.kdt"}), folder / "cut.kdt",
                         {ClockTime::parse("08:00:03.6"), ClockTime::parse("08:00:10.2")});
  };
  CHECK(cut().lead_us == 0);
  const Read read(folder / "cut.kdt");
  std::vector expected(shared().reconstruction.begin() + 90, shared().reconstruction.end());
  expected.insert(expected.end(), shared().reconstruction.begin(),
                  shared().reconstruction.begin() + 5);
  CHECK((read.pictures == expected));
  CHECK(read.statistics.faults == 0);
  CHECK(read.end_us == 6'600'000);

  Coded damaged = shared();
  damaged.packets[2].bytes[0] ^= 1;
  write_file(folder / "b.kdt", damaged, "2024-05-01T08:00:10");
  CHECK_THROWS_WITH(cut(), Contains("b.kdt: it is damaged"));
}

TEST_CASE("a key frame just before the end is as good as the frames before it") {
  const Clip clip = moving_shapes(96, 64, 42);
  const Coded coded =
      encode(clip, {.crf = 30, .gop = 40, .share_background = GENERATE(false, true)});
  const auto psnr_of = [&](int index) {
    return psnr_from_mse(
        mean_squared_error(*clip.frames[index].picture, coded.reconstruction[index]).all);
  };
  double mean_before = 0;
  for (int index = 30; index < 40; ++index) mean_before += psnr_of(index) / 10;
  CHECK(std::min(psnr_of(40), psnr_of(41)) > mean_before - 2);
}
