// Guards the codec's size and quality. An encoder that is better moves these figures too: record
// the new ones with it.

#include <catch2/catch.hpp>

#include "codec/support/round_trip.h"
#include "kdt/sample.h"

using namespace kdt;
using namespace kdt::test;

TEST_CASE("the sample junction is no larger and no worse than on record") {
  const auto [crf, recorded_bytes, recorded_db] =
      GENERATE(table<double, double, double>({{27, 21'253, 39.44}, {37, 6'438, 33.20}}));
  SampleVideo video({.width = 320, .height = 180, .duration_s = 2});
  Clip clip{video.format()};
  while (const auto frame = video.next()) clip.frames.push_back(*frame);

  const Coded coded = encode(clip, {.crf = crf});
  // The margins allow for processors whose floating point leads the search another way.
  CHECK(static_cast<double>(coded.bytes()) < 1.02 * recorded_bytes);
  CHECK(psnr(clip, decode(coded).pictures()) > recorded_db - 0.05);
}
