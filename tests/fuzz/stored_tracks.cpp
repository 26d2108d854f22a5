// The tracks in a .kdt file, as each version. The input is wrapped here, to get past the checksums.

#include "traffic/stored_tracks.h"

#include <zlib.h>

#include "fuzz/fuzz.h"
#include "traffic/stored_tracks/envelope.h"

namespace kdt::fuzz {
namespace {

using Items = std::vector<TrafficFrame>;

/// The input is the records.
Items read_version_1(Bytes input, const Scene& scene) {
  std::vector<std::uint8_t> bytes{'K', 'D', 'T', 'T', 1};
  const std::size_t header_size = bytes.size();
  uLongf size = compressBound(input.size());
  bytes.resize(header_size + size);
  compress2(bytes.data() + header_size, &size, input.data(), input.size(), Z_NO_COMPRESSION);
  bytes.resize(header_size + size);
  const auto reader = traffic::open_attached_tracks(std::move(bytes), scene, "tracks");
  Items items;
  // The frames before a fault are given too.
  allowing_errors([&] {
    while (auto item = reader->next()) items.push_back(std::move(*item));
  });
  return items;
}

/// The input is a number of frames, at 25 a second, and then a chunk's columns.
Items read_version_2(Bytes input, const Scene& scene) {
  if (input.empty()) return {};
  constexpr std::int64_t step_us = 40'000;
  const std::int64_t frames = input[0];
  const traffic::ChunkSpan span{0, frames, 0, (frames - 1) * step_us, frames * step_us};
  return traffic::ChunkReader(scene, "tracks")
      .read(traffic::stored::seal_chunk(span, input.subspan(1)));
}

}  // namespace

void test_one(Bytes input) {
  for (const bool calibrated : {false, true}) {
    Scene scene{640, 360};
    if (calibrated) scene.calibration.emplace();
    for (const auto read : {read_version_1, read_version_2}) {
      allowing_errors([&] {
        const auto finder = make_conflict_finder(scene);
        const Emit<TrafficFrame> discard = [](const TrafficFrame&) {};
        for (TrafficFrame& item : read(input, scene)) finder->push(std::move(item), discard);
        finder->flush(discard);
      });
    }
  }
}

}  // namespace kdt::fuzz
