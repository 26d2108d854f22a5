// The tracks in a .kdt file. The input is compressed here, to get past zlib's checksum.

#include "traffic/stored_tracks.h"

#include <zlib.h>

#include "fuzz/fuzz.h"

void kdt::fuzz::test_one(Bytes input) {
  std::vector<std::uint8_t> bytes{'K', 'D', 'T', 'T', 1};
  const std::size_t header_size = bytes.size();
  uLongf size = compressBound(input.size());
  bytes.resize(header_size + size);
  compress2(bytes.data() + header_size, &size, input.data(), input.size(), Z_NO_COMPRESSION);
  bytes.resize(header_size + size);

  for (const bool calibrated : {false, true}) {
    allowing_errors([&] {
      Scene scene{640, 360};
      if (calibrated) scene.calibration.emplace();
      traffic::StoredTracksReader reader(bytes, scene, "tracks");
      const auto finder = make_conflict_finder(scene);
      const Emit<TrafficFrame> discard = [](const TrafficFrame&) {};
      while (auto item = reader.next()) finder->push(std::move(*item), discard);
      finder->flush(discard);
    });
  }
}
