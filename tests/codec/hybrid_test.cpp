#include <algorithm>
#include <cmath>
#include <utility>

#include <catch2/catch.hpp>

#include "codec/support/round_trip.h"
#include "kdt/quality.h"
#include "kdt_support/pictures.h"

using namespace kdt;
using namespace kdt::test;

namespace {

bool same_packets(const Coded& a, const Coded& b) {
  return std::ranges::equal(a.packets, b.packets, {}, &Packet::bytes, &Packet::bytes);
}

bool decodes_exactly(const Coded& coded, int threads = 1) {
  const Decoded decoded = decode(coded, {.threads = threads});
  return decoded.warnings.empty() && decoded.pictures() == coded.reconstruction;
}

std::vector<int> key_frames(const Coded& coded) {
  std::vector<int> keys;
  for (int i = 0; i < std::ssize(coded.packets); ++i) {
    if (coded.packets[i].key) keys.push_back(i);
  }
  return keys;
}

double bits_in_file(const Coded& coded) {
  constexpr std::size_t container_bytes_per_frame = 7;
  return 8 * static_cast<double>(coded.bytes() + coded.packets.size() * container_bytes_per_frame);
}

}  // namespace

TEST_CASE("the decoder shows what the encoder reconstructed, on any number of threads") {
  const Clip clip = moving_shapes(200, 136, 28);
  EncoderOptions options{.crf = 27,
                         .preset = GENERATE(Preset::fast, Preset::medium, Preset::slow),
                         .live = GENERATE(false, true),
                         .threads = 1};
  const Coded alone = encode(clip, options);
  options.threads = 3;
  CHECK(same_packets(alone, encode(clip, options)));
  CHECK(decodes_exactly(alone, 1));
  CHECK(decodes_exactly(alone, 3));
  CHECK(psnr(clip, alone.reconstruction) > 33);
}

TEST_CASE("frames that are pushed one by one give the packets of a graph") {
  const Clip clip = moving_shapes(64, 48, 12);
  const EncoderOptions options{.mode = GENERATE(CodecMode::hybrid, CodecMode::mesh)};
  Encoder encoder(clip.format, options);
  Coded pushed;
  const Emit<Packet> keep = [&](Packet packet) { pushed.packets.push_back(std::move(packet)); };
  for (const Frame& frame : clip.frames) encoder.push(frame, keep);
  encoder.flush(keep);
  CHECK(same_packets(pushed, encode(clip, options)));
  CHECK_THROWS_AS(encoder.push(clip.frames[0], keep), UsageError);
}

TEST_CASE("pictures of any size are coded") {
  const auto [width, height] =
      GENERATE(table<int, int>({{1, 1}, {2, 37}, {7, 7}, {9, 8}, {65, 63}, {131, 3}}));
  const Clip clip = moving_shapes(width, height, 30);
  const Coded coded = encode(clip, {.crf = 15, .live = GENERATE(false, true)});
  CHECK(decodes_exactly(coded));
  CHECK(psnr(clip, coded.reconstruction) > 35);
}

TEST_CASE("a lower CRF costs more and shows more") {
  const Clip clip = moving_shapes(96, 64, 10);
  double last_psnr = 0;
  std::size_t last_bytes = 0;
  for (const double crf : {51, 38, 25, 12, 0}) {
    const Coded coded = encode(clip, {.crf = crf});
    CHECK(decodes_exactly(coded));
    CHECK(coded.bytes() > std::exchange(last_bytes, coded.bytes()));
    const double quality = psnr(clip, coded.reconstruction);
    CHECK(quality > std::exchange(last_psnr, quality) + 1);
  }
  CHECK(last_psnr > 52);
}

TEST_CASE("each tool can be switched off, and that changes the stream") {
  Clip clip = moving_shapes(112, 72, 40);
  clip.frames[9].picture = clip.frames[8].picture;
  const Coded with_all = encode(clip, {.crf = 24, .share_background = true});
  for (const std::string& tool : Encoder::tool_names()) {
    INFO(tool);
    const Coded coded =
        encode(clip, {.crf = 24, .disabled_tools = {tool}, .share_background = true});
    CHECK(decodes_exactly(coded));
    CHECK_FALSE(same_packets(coded, with_all));
  }
  CHECK_THROWS_AS(encode(clip, {.disabled_tools = {"magic"}}), UsageError);
}

TEST_CASE("the mesh's motion saves a third of the bits") {
  const Clip clip = moving_shapes(112, 72, 33);
  const Coded moving = encode(clip, {.crf = 27});
  const Coded still = encode(clip, {.crf = 27, .disabled_tools = {"motion"}});
  CHECK(moving.bytes() < still.bytes() * 2 / 3);
  CHECK(psnr(clip, moving.reconstruction) > psnr(clip, still.reconstruction));
}

TEST_CASE("key frames come at the interval and at scene cuts") {
  Clip clip = moving_shapes(96, 64, 50);
  CHECK(key_frames(encode(clip, {.gop = 20})) == std::vector{0, 20, 40});
  CHECK(key_frames(encode(moving_shapes(32, 32, 3), {.gop = 1})) == std::vector{0, 1, 2});
  for (int i = 23; i < 50; ++i) {
    auto negative = std::make_shared<Picture>(*clip.frames[i].picture);
    for (std::uint8_t& sample : negative->planes[0].samples()) sample = 255 - sample;
    clip.frames[i].picture = negative;
  }
  const Coded coded = encode(clip, {.live = GENERATE(false, true)});
  CHECK(key_frames(coded) == std::vector{0, 23});
  CHECK(decodes_exactly(coded));
}

TEST_CASE("a repeated frame costs three bytes, and a change of colour alone is no repeat") {
  Clip clip = moving_shapes(96, 64, 24);
  for (int i = 1; i < 24; i += 2) clip.frames[i].picture = clip.frames[i - 1].picture;
  auto tinted = std::make_shared<Picture>(*clip.frames[10].picture);
  for (int y = 4; y < 10; ++y) std::fill_n(tinted->planes[2].row(y) + 30, 6, 240);
  clip.frames[11].picture = tinted;

  const Coded coded = encode(clip, {.live = GENERATE(false, true)});
  CHECK(decodes_exactly(coded));
  for (const int repeat : {13, 15, 23}) CHECK(coded.packets[repeat].bytes.size() == 3);
  CHECK(coded.reconstruction[11].planes[2].row(7)[33] > 220);
  for (int i = 0; i < 24; ++i) CHECK(coded.packets[i].time_us == clip.frames[i].time_us);
}

TEST_CASE("live packets do not depend on later frames") {
  const Coded longer = encode(moving_shapes(96, 64, 20), {.live = true});
  const Coded shorter = encode(moving_shapes(96, 64, 10), {.live = true});
  for (int i = 0; i < 9; ++i) CHECK(shorter.packets[i].bytes == longer.packets[i].bytes);
}

TEST_CASE("a bitrate is met within 5% over ten seconds") {
  const Clip clip = moving_shapes(112, 72, 250);
  const double rate = GENERATE(15e3, 60e3);
  const Coded coded = encode(
      clip, {.bits_per_second = rate, .preset = Preset::fast, .live = GENERATE(false, true)});
  CHECK(bits_in_file(coded) / 10 == Approx(rate).epsilon(0.05));
  CHECK(decodes_exactly(coded));
}

TEST_CASE("a bitrate is met by a video that ends just after a key frame") {
  const Coded coded = encode(moving_shapes(112, 72, 255), {.bits_per_second = 15e3,
                                                           .expected_duration_us = 10'200'000,
                                                           .preset = Preset::fast,
                                                           .live = true});
  CHECK(bits_in_file(coded) / 10.2 == Approx(15e3).epsilon(0.02));
}

TEST_CASE("a bitrate or a number of points that is missed gets a warning") {
  const Clip clip = moving_shapes(32, 32, 10);
  const auto warnings_of = [&](EncoderOptions options) {
    std::string said;
    options.warn = [&](const std::string& text) { said += text; };
    encode(clip, options);
    return said;
  };
  CHECK_THAT(warnings_of({.bits_per_second = 500}), Catch::Contains("not the 0.5 that were asked"));
  CHECK_THAT(warnings_of({.bits_per_second = 9e6}), Catch::Contains("too still"));
  CHECK_THAT(warnings_of({.mode = CodecMode::mesh, .points = 5000}),
             Catch::Contains("not the 5000"));
  CHECK(warnings_of({.mode = CodecMode::mesh, .points = 50}).empty());
  CHECK(warnings_of({.most_bits_per_second = 500}).empty());
}

TEST_CASE("a ceiling on the bitrate lowers the quality only where it is in the way") {
  const Clip clip = moving_shapes(96, 64, 25);
  const Coded unlimited = encode(clip, {});
  const double rate = bits_in_file(unlimited);
  CHECK(same_packets(encode(clip, {.most_bits_per_second = 3 * rate}), unlimited));
  CHECK(bits_in_file(encode(clip, {.most_bits_per_second = 0.7 * rate})) < 0.8 * rate);
}

TEST_CASE("a mesh that is fitted in bands is the same on any number of threads") {
  // The whole picture pans, so that every cell is active.
  const Clip wide = moving_shapes(200, 352, 1);
  Clip clip{{.width = 184, .height = 352}};
  for (int i = 0; i < 3; ++i) {
    const Picture part = crop(*wide.frames[0].picture, {4 * i, 0, 184, 352});
    clip.frames.push_back({std::make_shared<Picture>(part), i, i * std::int64_t{40'000}, 40'000});
  }
  const Coded alone = encode(clip, {.preset = Preset::fast, .threads = 1});
  CHECK(same_packets(encode(clip, {.preset = Preset::fast, .threads = 3}), alone));
  CHECK(decodes_exactly(alone));
}

TEST_CASE("an emphasised box gains quality") {
  const Clip clip = moving_shapes(112, 72, 17);
  const auto error_in_box = [&](const Coded& coded) {
    double sum = 0;
    for (std::size_t i = 0; i < clip.frames.size(); ++i) {
      for (int at = 0; at < 48 * 32; ++at) {
        const auto sample = [&](const Picture& picture) {
          return picture.planes[0].row(8 + at / 48)[8 + at % 48];
        };
        sum += std::pow(sample(*clip.frames[i].picture) - sample(coded.reconstruction[i]), 2);
      }
    }
    return sum;
  };
  const Coded emphasised =
      encode(clip, {.crf = 34}, {{8, 8, 48, 32, 8}, {-500, INT32_MAX, INT32_MAX, INT32_MAX, 2}});
  CHECK(error_in_box(emphasised) < 0.6 * error_in_box(encode(clip, {.crf = 34})));
}

TEST_CASE("pictures in between beat blending by 2 dB") {
  const Clip whole = moving_shapes(112, 72, 33);
  Clip halved{whole.format};
  for (int i = 0; i < 33; i += 2) halved.frames.push_back(whole.frames[i]);
  const Coded coded = encode(halved, {.crf = 18, .live = GENERATE(false, true)});
  Decoder decoder(coded.header);
  double moved_error = 0;
  double blended_error = 0;
  for (int i = 0; i < 17; ++i) {
    decoder.push(coded.packets[i], [](const Frame&) {});
    if (i == 0) continue;
    Picture blend = coded.reconstruction[i];
    const auto samples = blend.planes[0].samples();
    std::ranges::transform(samples, coded.reconstruction[i - 1].planes[0].samples(),
                           samples.begin(), [](int a, int b) { return (a + b + 1) / 2; });
    const Picture& dropped = *whole.frames[2 * i - 1].picture;
    moved_error += mean_squared_error(dropped, decoder.picture_between(0.5)).y;
    blended_error += mean_squared_error(dropped, blend).y;
  }
  CHECK(psnr_from_mse(moved_error) > psnr_from_mse(blended_error) + 2);
}

TEST_CASE("hybrid pictures scale, and refuse to be interpolated") {
  const Coded coded = encode(moving_shapes(64, 48, 2), {});
  CHECK_THROWS_WITH(decode(coded, {.render = Render::interpolate}),
                    Catch::Contains("always warps"));
  Picture doubled = decode(coded, {.width = 128, .height = 96}).pictures().at(1);
  Picture halved(64, 48);
  for (int at = 0; at < 64 * 48; ++at) {
    const std::uint8_t* upper = doubled.planes[0].row(at / 64 * 2) + at % 64 * 2;
    halved.planes[0].samples()[at] = (upper[0] + upper[1] + upper[128] + upper[129] + 2) / 4;
  }
  CHECK(psnr_from_mse(mean_squared_error(halved, coded.reconstruction[1]).y) > 36);
}

TEST_CASE("options and frames that do not fit are refused") {
  Clip clip = moving_shapes(16, 16, 2);
  CHECK_THROWS_AS(encode(clip, {.crf = 52}), UsageError);
  CHECK_THROWS_AS(encode(clip, {.gop = -1}), UsageError);
  clip.frames[1].picture = std::make_shared<Picture>(16, 18);
  CHECK_THROWS_WITH(encode(clip, {}), Catch::Contains("frame 1 does not have the encoder's size"));
}
