#include "kdt/tracked_archive.h"

#include <algorithm>

#include "kdt/cut.h"
#include "support/made_up_tracks.h"
#include "support/process.h"

using namespace kdt;
using namespace kdt::test;
using Catch::Contains;

namespace {

const VideoFormat format{.width = 32, .height = 16, .frame_rate = {10, 1}, .pixel_aspect = {4, 3}};
const Scene scene{32, 16};
/// So chunks begin at frames 0, 50, 80, 130 and 160.
constexpr int gop = 80;
constexpr int frames = 170;
constexpr std::string_view cluster_id = "\x1F\x43\xB6\x75";

TrafficFrame item_at(int index) {
  TrafficFrame item = made_up_item(index, scene);
  Picture picture(format.width, format.height);
  picture.planes[0].row(8)[index % format.width] = 200;
  item.frame.picture = std::make_shared<Picture>(picture);
  return item;
}

TrackedArchiveOptions options_for(bool live) {
  return {.encoder = {.preset = Preset::fast, .live = live, .gop = gop, .threads = 1},
          .file = {.live = live},
          .start = ClockTime::parse("2024-05-01T08:30:00")};
}

std::string write_archive(const Folder& folder) {
  TrackedArchiveWriter writer(folder / "a.kdt", format, scene, options_for(false));
  for (int index = 0; index < frames; ++index) writer.push(item_at(index));
  writer.flush();
  return folder.read("a.kdt");
}

struct Tracks {
  explicit Tracks(const std::string& path) {
    auto stored =
        open_stored_analysis(path, [this](const std::string& text) { warnings += text + '\n'; });
    if (!stored) return;
    start = stored->start ? stored->start->iso_text() : "";
    pixel_aspect = stored->scene.pixel_aspect;
    while (auto item = stored->tracks->next()) items.push_back(std::move(*item));
  }

  /// They are the recording's frames from `first` on, numbered and timed from 0.
  void require_from(int first) const {
    for (int index = 0; index < std::ssize(items); ++index) {
      REQUIRE(items[index].frame.index == index);
      REQUIRE(items[index].frame.time_us == index * 100'000);
      require_stored(items[index], made_up_item(first + index, scene));
    }
  }

  std::vector<TrafficFrame> items;
  std::string warnings;
  std::string start;
  double pixel_aspect = 0;
};

std::size_t packets_in(const std::string& path) {
  PacketReader reader(path);
  std::size_t count = 0;
  while (reader.next()) ++count;
  return count;
}

}  // namespace

TEST_CASE("an archive gives back its tracks, its clock and the shape of its pixels") {
  const Folder folder;
  write_archive(folder);
  const Tracks tracks(folder / "a.kdt");
  CHECK(tracks.warnings.empty());
  CHECK(tracks.start == "2024-05-01T08:30:00");
  CHECK(tracks.pixel_aspect == 4.0 / 3);
  CHECK(tracks.items.size() == frames);
  tracks.require_from(0);
}

TEST_CASE("tracks that come before or after their pictures give the same archive") {
  const Folder folder;
  const int lead = GENERATE(-frames, -33, frames);
  TrackedArchiveWriter writer(folder / "b.kdt", format, scene, options_for(false));
  Sink<TrafficFrame>& tracks = writer.other_tracks();
  for (int index = -frames; index < 2 * frames; ++index) {
    if (index >= 0 && index < frames) writer.push(item_at(index));
    if (index == frames) writer.flush();
    if (index + lead >= 0 && index + lead < frames) tracks.push(made_up_item(index + lead, scene));
  }
  tracks.flush();
  CHECK((folder.read("b.kdt") == write_archive(folder)));
}

TEST_CASE("an archive that is killed has the tracks of all its video") {
  const Folder folder;
  const bool live = GENERATE(false, true);
  TrackedArchiveWriter writer(folder / "a.kdt", format, scene, options_for(live));
  for (int index = 0; index < 165; ++index) writer.push(item_at(index));
  // What the system has been given is what a kill leaves.
  const std::string killed = folder.write("killed.kdt", folder.read("a.kdt"));
  const Tracks tracks(killed);
  CHECK_THAT(tracks.warnings, Contains("killed.kdt: it is damaged or cut short"));
  CHECK(tracks.items.size() >= (live ? 155 : 80));
  CHECK(tracks.items.size() == packets_in(killed));
  CHECK(tracks.start == "2024-05-01T08:30:00");
  tracks.require_from(0);
}

TEST_CASE("an archive that is cut short keeps the tracks before the cut, and says so") {
  const Folder folder;
  const std::string bytes = write_archive(folder);
  std::size_t most = 0;
  for (std::size_t size = bytes.size() / 4; size < bytes.size(); size += 97) {
    CAPTURE(size);
    const Tracks tracks(folder.write("cut.kdt", bytes.substr(0, size)));
    REQUIRE_THAT(tracks.warnings, Contains("cut short"));
    // A cut inside a cluster's head leaves one empty frame, which marks the loss.
    const std::size_t kept = std::ranges::count_if(
        tracks.items, [](const TrafficFrame& item) { return !item.users.empty(); });
    REQUIRE(kept >= most);
    most = kept;
    if (size % 10 == 0) tracks.require_from(0);
  }
  CHECK(most >= 160);
}

TEST_CASE("a changed byte costs the tracks of one chunk at most, and never without a word") {
  const Folder folder;
  const std::string bytes = write_archive(folder);
  const Tracks whole(folder / "a.kdt");
  int losses = 0;
  for (std::size_t at = bytes.find(cluster_id); at < bytes.size(); ++at) {
    // A cluster's structure is mostly at its start.
    if (at - bytes.rfind(cluster_id, at) > 100 && at % 11 != 0) continue;
    std::string damaged = bytes;
    damaged[at] = static_cast<char>(damaged[at] ^ (1 + at * 37 % 255));
    const Tracks tracks(folder.write("damaged.kdt", damaged));
    CAPTURE(at, tracks.warnings);
    const auto is_right = [&](const TrafficFrame& item) {
      const TrafficFrame& given = whole.items.at(item.frame.time_us / 100'000);
      return item.frame.time_us == given.frame.time_us &&
             item.users[0].box.top == given.users[0].box.top;
    };
    int kept = 0;
    for (const TrafficFrame& item : tracks.items) {
      if (item.users.empty()) continue;
      if (!is_right(item)) FAIL("wrong tracks at " << item.frame.time_us);
      ++kept;
    }
    REQUIRE(kept >= frames - 50);
    if (kept < frames) REQUIRE_THAT(tracks.warnings, Contains("damaged.kdt"));
    losses += kept < frames;
  }
  CHECK(losses > 500);
}

TEST_CASE("the stretch whose tracks are lost is named") {
  const Folder folder;
  std::string bytes = write_archive(folder);
  bytes[bytes.find(cluster_id, bytes.find(cluster_id) + 1) + 300] ^= 1;
  const Tracks tracks(folder.write("a.kdt", bytes));
  CHECK_THAT(tracks.warnings, Contains("a.kdt: the stored tracks from 5.000 s to 8.000 s"));
  REQUIRE(tracks.items.size() == frames);
  for (const TrafficFrame& item : tracks.items)
    REQUIRE(item.users.empty() == (item.frame.index >= 50 && item.frame.index < 80));
}

TEST_CASE("FFmpeg's copies and cuts have the tracks of their frames") {
  const Folder folder;
  write_archive(folder);
  const auto [options, first, count] = GENERATE(table<std::string, int, int>({
      {"-i a.kdt -map 0", 0, frames},
      {"-i a.kdt -map 0 -frames:v 63", 0, 63},
      {"-ss 8 -i a.kdt -map 0 -frames:v 61", 80, 61},
      {"-i a.kdt -map 0 -cluster_time_limit 700", 0, frames},
      {"-f lavfi -i sine=d=17:r=8000 -i a.kdt -map 0 -map 1", 0, frames},
      {"-f lavfi -i color=s=16x16:d=17 -i a.kdt -map 1 -map 0", 0, frames},
  }));
  CAPTURE(options);
  ffmpeg(folder, words(options + " -c copy -allow_raw_vfw 1 -f matroska cut.kdt"));
  const Tracks tracks(folder / "cut.kdt");
  CHECK(tracks.warnings.empty());
  CHECK(std::ssize(tracks.items) == count);
  CHECK(tracks.start == (first == 0 ? "2024-05-01T08:30:00" : "2024-05-01T08:30:08"));
  tracks.require_from(first);
}

TEST_CASE("kdt's own cut has the tracks of its frames") {
  const Folder folder;
  write_archive(folder);
  cut_recording(find_recording({folder / "a.kdt"}), folder / "cut.kdt",
                {ClockTime::parse("08:30:09"), ClockTime::parse("08:30:16.5")});
  const Tracks tracks(folder / "cut.kdt");
  CHECK(tracks.warnings.empty());
  CHECK(tracks.items.size() == 85);
  CHECK(tracks.start == "2024-05-01T08:30:08");
  tracks.require_from(80);
}

TEST_CASE("an archive that was joined to itself has no tracks that fit it") {
  const Folder folder;
  write_archive(folder);
  ffmpeg(folder, words("-stream_loop 1 -i a.kdt -map 0 -c copy -f matroska twice.kdt"));
  const Tracks tracks(folder / "twice.kdt");
  CHECK(tracks.items.empty());
  CHECK_THAT(tracks.warnings, Contains("joined from pieces"));
}
