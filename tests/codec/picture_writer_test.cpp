#include "kdt/picture_writer.h"

#include <cmath>
#include <vector>

#include <catch2/catch.hpp>

#include "kdt/rgb.h"
#include "support/folder.h"

using namespace kdt;
using namespace kdt::test;
using Catch::Contains;

namespace {

std::vector<std::uint8_t> orange(int width, int height) {
  std::vector<std::uint8_t> rgb;
  for (int pixel = 0; pixel < width * height; ++pixel) rgb.insert(rgb.end(), {220, 120, 30});
  return rgb;
}

}  // namespace

TEST_CASE("RGB pixels of any size come back from a file, in either order") {
  const auto [width, height] = GENERATE(table<int, int>({{1, 1}, {17, 9}, {66, 34}, {16, 600}}));
  const Folder folder;
  const std::vector<std::uint8_t> rgb = orange(width, height);
  PictureWriter writer(folder / "a.kdt", {.encoder = {.crf = 5, .preset = Preset::fast}});
  writer.write(rgb, width, height);
  writer.flush();

  const Frame frame = ArchiveReader(folder / "a.kdt").next().value_or(Frame{});
  REQUIRE(frame.picture);
  RgbConverter converter;
  std::vector<std::uint8_t> seen(rgb.size());
  converter.to_pixels(*frame.picture, frame.colour, seen);
  CHECK_THAT(std::vector<double>(seen.begin(), seen.end()),
             Catch::Approx(std::vector<double>(rgb.begin(), rgb.end())).margin(4));
  converter.to_pixels(*frame.picture, frame.colour, seen, ChannelOrder::bgr);
  CHECK_THAT(std::vector<double>(seen.rbegin(), seen.rend()),
             Catch::Approx(std::vector<double>(rgb.begin(), rgb.end())).margin(4));
}

TEST_CASE("pictures are timed from the first, and one that is refused changes nothing") {
  const Folder folder;
  const std::vector<std::uint8_t> rgb = orange(16, 8);
  CHECK_THROWS_AS(PictureWriter(folder / "a.kdt", {.frame_rate = {0, 1}}), UsageError);
  PictureWriter writer(folder / "a.kdt", {.frame_rate = {10, 1}});
  CHECK_THROWS_WITH(writer.flush(), Contains("no frame"));
  writer.write(rgb, 16, 8, 100);
  writer.write(rgb, 16, 8, 100.5);
  CHECK_THROWS_WITH(writer.write(rgb, 16, 8, 100.5), Contains("1 ms after"));
  CHECK_THROWS_WITH(writer.write(rgb, 16, 8, NAN), Contains("out of range"));
  CHECK_THROWS_WITH(writer.write(rgb, 8, 16), Contains("cannot follow"));
  CHECK_THROWS_WITH(writer.write(rgb, 16, 9), Contains("384 bytes"));
  writer.write(rgb, 16, 8);
  writer.flush();

  ArchiveReader reader(folder / "a.kdt");
  std::vector<std::int64_t> times_us;
  while (const auto frame = reader.next()) times_us.push_back(frame->time_us);
  CHECK(times_us == std::vector<std::int64_t>{0, 500'000, 600'000});
}
