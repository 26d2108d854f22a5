#pragma once

/// Where a file's chunks are, and how they fit the frames that it has.

#include "matroska/ebml.h"
#include "traffic/stored_tracks.h"

namespace kdt::traffic::stored {

/// A chunk, or one frame whose chunk is lost. Times are the file's.
struct Piece {
  std::optional<matroska::Element> chunk;
  /// Fewer than the chunk has, where the video was cut.
  std::int64_t frames = 1;
  std::int64_t time_us = 0;
  std::int64_t last_time_us = 0;
};

struct ChunkIndex {
  /// By rising time. Empty if no chunk is intact.
  std::vector<Piece> pieces;
  /// A time in the file less the same time in the recording, at the first chunk.
  std::int64_t shift_us = 0;
  /// The video is of several stretches, whose ids and scenes need not agree.
  bool joined = false;
};

/// In a file that kdt wrote, it reads little but the chunks themselves.
ChunkIndex index_chunks(matroska::File& file);

std::vector<std::uint8_t> chunk_bytes(matroska::File& file, const matroska::Element& chunk);

}  // namespace kdt::traffic::stored
