// This links only kdt::tracks, and so shows that chunks need neither FFmpeg nor OpenCV.

#include "traffic/stored_tracks.h"

#include <algorithm>

#include "support/made_up_tracks.h"

using namespace kdt;
using namespace kdt::test;
using namespace kdt::traffic;
using Catch::Contains;

namespace {

using Chunk = std::vector<std::uint8_t>;

/// Three chunks of 20 frames.
std::vector<Chunk> chunks_in(const Scene& scene) {
  ChunkWriter writer;
  std::vector<Chunk> chunks;
  for (int index = 0; index < 60; ++index) {
    writer.add(made_up_item(index, scene));
    if (index % 20 == 19) chunks.push_back(writer.take());
  }
  return chunks;
}

}  // namespace

TEST_CASE("each chunk gives back all that was stored, without the others") {
  Scene scene{64, 48};
  if (GENERATE(false, true)) scene.calibration = Calibration{.distortion = -0.1};
  const std::vector<Chunk> chunks = chunks_in(scene);
  for (const int number : {2, 0, 1}) {
    const ChunkSpan span = span_of_chunk(chunks[number]).value_or(ChunkSpan());
    CHECK(span.first_time_us == number * 2'000'000);
    CHECK(span.end_us == (number + 1) * 2'000'000);
    const auto items = ChunkReader(scene, "a.kdt").read(chunks[number]);
    REQUIRE(items.size() == 20);
    for (int i = 0; i < 20; ++i) {
      const TrafficFrame given = made_up_item(20 * number + i, scene);
      REQUIRE(items[i].frame.index == given.frame.index);
      REQUIRE(items[i].frame.time_us == given.frame.time_us);
      require_stored(items[i], given);
    }
  }
}

TEST_CASE("a camera stays one object from chunk to chunk, until it changes") {
  const Scene scene{64, 48};
  const std::vector<Chunk> chunks = chunks_in(scene);
  ChunkReader reader(scene, "a.kdt");
  const auto first = reader.read(chunks[0]);
  const auto second = reader.read(chunks[1]);
  CHECK(second.front().camera == first.front().camera);
  CHECK(second.back().camera != first.front().camera);
}

TEST_CASE("no changed byte and no cut of a chunk goes unnoticed") {
  const Scene scene{64, 48};
  const Chunk whole = chunks_in(scene).front();
  ChunkReader reader(scene, "a.kdt");
  for (std::size_t at = 0; at < whole.size(); ++at) {
    Chunk damaged = whole;
    damaged[at] ^= 1 << at % 8;
    REQUIRE_FALSE(span_of_chunk(damaged));
    REQUIRE_THROWS_WITH(reader.read(damaged), Contains("a.kdt") && Contains("damaged"));
    REQUIRE_THROWS_WITH(reader.read(std::span(whole).first(at)), Contains("damaged"));
  }
}

TEST_CASE("an error that is not known is stored as a large one") {
  const Scene scene{64, 48};
  TrafficFrame item = made_up_item(0, scene);
  item.users[0].error = {HUGE_VAL, std::nan(""), 1e-9, 0};
  ChunkWriter writer;
  writer.add(item);
  const PoseError error = ChunkReader(scene, "a.kdt").read(writer.take())[0].users[0].error;
  CHECK(error.along > 1e6);
  CHECK(error.across > 1e6);
  CHECK((error.speed > 0 && error.speed < 0.001));
  CHECK(error.heading_deg == 0);
}

TEST_CASE("a crowd fills a chunk early, and a reader accepts the fullest") {
  const Scene scene{64, 48};
  TrafficFrame item = made_up_item(0, scene);
  item.users.resize(10'000, item.users[0]);
  for (int id = 0; TrackedUser & user : item.users) user.id = ++id;
  ChunkWriter writer;
  int frames = 0;
  for (; !writer.is_full() && frames < 20; ++frames) writer.add(item);
  CHECK(std::ssize(ChunkReader(scene, "a.kdt").read(writer.take())) == frames);

  item.users.push_back({.id = 20'000});
  CHECK_THROWS_WITH(writer.add(item), Contains("10001 road users"));
}

TEST_CASE("tracks of a later version ask for a newer kdt") {
  const auto tracks = open_attached_tracks({'K', 'D', 'T', 'T', 3}, {64, 48}, "a.kdt");
  CHECK_THROWS_WITH(tracks->next(), Contains("a.kdt") && Contains("newer kdt"));
}
