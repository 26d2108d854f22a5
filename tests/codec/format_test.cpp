#include <algorithm>
#include <cmath>
#include <random>

#include <boost/crc.hpp>
#include <catch2/catch.hpp>

#include "codec/support/round_trip.h"
#include "format/bytes.h"
#include "format/packet_frame.h"
#include "format/range_coder.h"
#include "format/stream_header.h"
#include "format/symbols.h"

using namespace kdt;
using namespace kdt::test;
using Catch::Contains;

namespace {

std::vector<std::uint8_t> with_checksum(std::vector<std::uint8_t> bytes) {
  boost::crc_32_type crc;
  crc.process_bytes(bytes.data(), bytes.size());
  append_big_endian(bytes, crc.checksum(), 4);
  return bytes;
}

/// Three stretches of ten frames.
Coded thirty_frames(CodecMode mode) {
  return encode(moving_shapes(72, 48, 30), {.mode = mode, .crf = 30, .gop = 10});
}

/// Whether the frames are those of the undamaged stream, less a range.
bool lacks_only(const Decoded& decoded, const Coded& whole, int first, int end) {
  std::vector<Picture> expected = whole.reconstruction;
  expected.erase(expected.begin() + first, expected.begin() + end);
  return decoded.pictures() == expected;
}

}  // namespace

TEST_CASE("the range coder returns what it was given, in little more than its entropy") {
  std::mt19937 random(GENERATE(range(1, 20)));
  const double chance = std::pow(0.5, 1 + random() % 5);
  std::vector<bool> bits(random() % 2 == 0 ? 20000 : random() % 20);
  for (auto&& bit : bits) bit = static_cast<double>(random()) < chance * std::mt19937::max();
  const auto run = [&](auto& coder) {
    BitModel model;
    bool same = true;
    for (const bool bit : bits) same = coder.bit(model, bit) == bit && same;
    return same;
  };
  RangeWriter writer;
  run(writer);
  const auto bytes = writer.finish();
  RangeReader reader(bytes);
  CHECK(run(reader));
  CHECK(bytes.front() < 64);
  const double entropy = -chance * std::log2(chance) - (1 - chance) * std::log2(1 - chance);
  CHECK(static_cast<double>(bytes.size()) <
        1.12 * entropy * static_cast<double>(bits.size()) / 8 + 4);
}

TEST_CASE("numbers come back") {
  const auto run = [](auto& coder) {
    NumberModel model;
    const auto hidden = [&](int value) { return std::decay_t<decltype(coder)>::reads ? 0 : value; };
    bool same = true;
    for (const int value : {0, 1, -1, 2, 7, -8, 1000, -(1 << 26)})
      same = code_signed(coder, model, hidden(value)) == value && same;
    for (int count = 1; count < 70; ++count) {
      for (int value = 0; value < count; ++value)
        same = code_uniform(coder, count, hidden(value)) == value && same;
    }
    return same;
  };
  RangeWriter writer;
  run(writer);
  const auto bytes = writer.finish();
  RangeReader reader(bytes);
  CHECK(run(reader));
}

TEST_CASE("any changed byte, and any other frame number, fails a packet's checksum") {
  const std::vector<std::uint8_t> coded(GENERATE(1, 250, 251, 254, 255, 400), 0x15);
  const bool key = GENERATE(false, true);
  const auto sealed = seal_packet(coded, {key, false, 77});
  const auto opened = open_packet(sealed, 77).value_or(OpenedPacket());
  CHECK(opened.coded.size() == coded.size());
  CHECK(opened.marks.frame_number == 77);
  CHECK(open_packet(sealed, 78).has_value() == key);
  for (std::size_t i = 0; i < sealed.size(); ++i) {
    auto damaged = sealed;
    damaged[i] ^= 1 << i % 8;
    REQUIRE_FALSE(open_packet(damaged, 77));
  }
}

TEST_CASE("the header keeps the format, and says what it cannot read") {
  const VideoFormat format{
      1919, 1081, {30000, 1001}, {4, 3}, {1, 9, 16, 3, true}, FieldOrder::bottom_first};
  auto bytes = write_stream_header({format, CodecMode::mesh});
  const StreamHeader header = read_stream_header(bytes);
  CHECK(write_stream_header(header) == bytes);
  CHECK(header.format.colour == format.colour);
  CHECK(header.format.frame_rate == format.frame_rate);

  bytes[3] ^= 1;
  CHECK_THROWS_WITH(read_stream_header(bytes), Contains("damaged"));
  CHECK_THROWS_WITH(read_stream_header(with_checksum({2, 1})), Contains("format version 2"));
  CHECK_THROWS_WITH(read_stream_header(with_checksum({1, 133, 1, 6, '1', '0', ' ', 'b', 'i', 't'})),
                    Contains("\"10 bit\""));
  CHECK_THROWS_WITH(read_stream_header(write_stream_header({{8193, 8}})),
                    Contains("width is 8193"));
}

TEST_CASE("damage is reported with its times, and decoding resumes at the next key frame") {
  const Coded whole = thirty_frames(GENERATE(CodecMode::hybrid, CodecMode::mesh));
  Coded coded = whole;
  int first_lost = 13;
  int end_lost = 20;
  std::string expected = "from 0.520 s to 0.800 s";
  SECTION("a flipped bit") { coded.packets[13].bytes[0] ^= 4; }
  SECTION("a lost packet") { coded.packets.erase(coded.packets.begin() + 13); }
  SECTION("the rest of a stretch lost") {
    coded.packets.erase(coded.packets.begin() + 13, coded.packets.begin() + 20);
  }
  SECTION("a damaged first frame") {
    coded.packets[0].bytes.pop_back();
    first_lost = 0;
    end_lost = 10;
    expected = "from 0.000 s to 0.400 s";
  }
  SECTION("a start that was cut off") {
    coded.packets.erase(coded.packets.begin(), coded.packets.begin() + 20);
    for (Packet& packet : coded.packets) packet.time_us -= 800'000;
    first_lost = 0;
    expected = "cut out before 0.000 s";
  }
  SECTION("a missing end") {
    coded.packets.resize(13);
    end_lost = 30;
    expected = "cut short: whatever followed 0.520 s";
  }
  const Decoded decoded = decode(coded);
  CHECK(lacks_only(decoded, whole, first_lost, end_lost));
  REQUIRE(decoded.warnings.size() == 1);
  CHECK_THAT(decoded.warnings[0], Contains(expected));
  CHECK(decoded.statistics.faults == 1);
}

TEST_CASE("nonsense under a valid checksum never spoils the next key frame") {
  const Coded whole = thirty_frames(GENERATE(CodecMode::hybrid, CodecMode::mesh));
  std::mt19937 random(5);
  for (int round = 0; round < 60; ++round) {
    Coded coded = whole;
    const auto index = static_cast<std::uint32_t>(random() % 20);
    const auto opened = open_packet(whole.packets[index].bytes, index).value_or(OpenedPacket());
    std::vector<std::uint8_t> nonsense(opened.coded.begin(), opened.coded.end());
    nonsense.at(random() % nonsense.size()) = random();
    nonsense[0] &= 63;
    coded.packets[index].bytes = seal_packet(nonsense, opened.marks);
    const auto pictures = decode(coded, {.threads = 1}).pictures();
    REQUIRE(pictures.size() >= 10);
    REQUIRE(std::equal(pictures.end() - 10, pictures.end(), whole.reconstruction.end() - 10));
  }
}

TEST_CASE("the parts of a stream add up to its size") {
  const Coded coded = thirty_frames(GENERATE(CodecMode::hybrid, CodecMode::mesh));
  double sum = 0;
  for (const auto& [part, bytes] : decode(coded).statistics.bytes_by_part) sum += bytes;
  CHECK(sum == Approx(coded.bytes()).margin(0.01));
}
