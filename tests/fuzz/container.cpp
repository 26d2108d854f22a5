// Whole .kdt files: Matroska's structure, its checksums, the attachments, the timestamps and
// where the stored tracks are.

#include "archive/playback.h"
#include "fuzz/fuzz.h"
#include "kdt/archive.h"
#include "kdt/tracked_archive.h"
#include "matroska/attachments.h"
#include "matroska/outline.h"

void kdt::fuzz::test_one(Bytes input) {
  const std::string path = file_with(input);
  is_kdt_file(path);
  allowing_errors([&] { read_attachments(path, {"scene.json", "tracks.kdtt"}); });
  allowing_errors([&] {
    const auto stored = open_stored_analysis(path, [](const std::string&) {});
    while (stored && stored->tracks->next()) {
    }
  });
  allowing_errors([&] {
    // A demuxer reads in small pieces, and in large ones where it has lost its way.
    Playback playback(path, {});
    const std::int64_t piece_bytes = input.size() % 2 == 0 ? 61 : 4096;
    for (std::int64_t at = 0; at < std::ssize(input); at += piece_bytes)
      playback.bytes().read(at, piece_bytes);
  });
  ArchiveReadOptions options{{.threads = 1, .warn = [](const std::string&) {}}};
  if (input.size() % 3 == 1) options.start_us = 500'000;
  if (input.size() % 3 == 2) options.frame_rate = {7, 1};
  ArchiveReader reader(path, options);
  reader.info();
  // A damaged time can leave years to be filled with frames.
  for (int count = 0; count < 40 && reader.next(); ++count) {
    if (count == 2) reader.skip_to(2'000'000);
  }
}
