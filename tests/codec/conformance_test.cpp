// The streams in conformance/ stand for the files that users hold. They are never made again: a
// change that breaks one breaks the format. "test_codec [.add]" adds any that are missing.

#include <filesystem>
#include <fstream>

#include <boost/crc.hpp>
#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "codec/support/round_trip.h"
#include "kdt/archive.h"
#include "support/folder.h"

using namespace kdt;
using namespace kdt::test;

namespace {

struct Recipe {
  std::string name;
  int width;
  int height;
  int frames;
  EncoderOptions options;
};

std::vector<Recipe> recipes() {
  return {{"hybrid", 139, 77, 44, {.crf = 28, .preset = Preset::slow, .gop = 36}},
          {"hybrid-live", 96, 64, 24, {.crf = 33, .live = true}},
          {"hybrid-fine", 40, 24, 4, {.crf = 2}},
          {"hybrid-large", 264, 200, 20, {.crf = 46, .disabled_tools = {"deblocking"}}},
          {"mixed", 139, 77, 70, {.crf = 28, .preset = Preset::slow}},
          {"mixed-fine", 40, 24, 6, {.crf = 2}},
          {"mixed-live", 96, 64, 24, {.crf = 33, .live = true}},
          {"mixed-only",
           96,
           64,
           20,
           {.crf = 36, .disabled_tools = {"curved-paths", "refined-paths", "cut-outs"}}},
          {"shared", 96, 64, 160, {.crf = 36, .gop = 20, .share_background = true}},
          {"mesh-births", 96, 64, 6, {.mode = CodecMode::mesh, .crf = 24}},
          {"mesh-fit", 75, 51, 8, {.mode = CodecMode::mesh, .crf = 38, .gop = 6}},
          {"mesh-sobel", 75, 51, 8, {.mode = CodecMode::mesh, .selection = Selection::sobel}}};
}

std::string path_of(const Recipe& recipe, const std::string& extension) {
  return fmt::format("{}/{}.{}", KDT_CONFORMANCE_FOLDER, recipe.name, extension);
}

/// A line for each frame: its time in microseconds, and the CRC-32 of its three planes.
std::string checksums_of(const std::string& path) {
  ArchiveReader reader(path, {{.warn = [](const std::string& message) { FAIL(message); }}});
  std::string lines;
  while (const auto frame = reader.next()) {
    boost::crc_32_type crc;
    for (const Plane& plane : frame->picture->planes)
      crc.process_bytes(plane.samples().data(), plane.samples().size());
    lines += fmt::format("{} {:08x}\n", frame->time_us, crc.checksum());
  }
  return lines;
}

}  // namespace

TEST_CASE("the conformance streams decode to their checksums") {
  for (const Recipe& recipe : recipes()) {
    INFO(recipe.name);
    CHECK(checksums_of(path_of(recipe, "kdt")) == read_file(path_of(recipe, "crc")));
  }
}

TEST_CASE("missing conformance streams are added", "[.add]") {
  for (const Recipe& recipe : recipes()) {
    if (std::filesystem::exists(path_of(recipe, "kdt"))) continue;
    Clip clip = moving_shapes(recipe.width, recipe.height, recipe.frames);
    clip.frames[2].picture = clip.frames[1].picture;
    // A long one has a shadow fall on it, so that its background is mended.
    for (std::size_t i = 80; i < clip.frames.size(); ++i) {
      auto picture = std::make_shared<Picture>(*clip.frames[i].picture);
      for (std::uint8_t& sample : std::span(picture->planes[0].samples()).first(1500))
        sample -= sample / 4;
      clip.frames[i].picture = picture;
    }
    const Coded coded = encode(clip, recipe.options);
    ArchiveWriter writer(path_of(recipe, "kdt"), clip.format, coded.header);
    for (const Packet& packet : coded.packets) writer.push(packet);
    writer.flush();
    REQUIRE(decode(coded).pictures() == coded.reconstruction);
    std::ofstream(path_of(recipe, "crc")) << checksums_of(path_of(recipe, "kdt"));
  }
}
