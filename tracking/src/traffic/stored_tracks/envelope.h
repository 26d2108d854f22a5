#pragma once

/// What surrounds a chunk's columns: its version, its span, compression and a checksum.

#include "traffic/stored_tracks.h"
#include "traffic/stored_tracks/integers.h"

namespace kdt::traffic::stored {

Bytes seal_chunk(const ChunkSpan& span, std::span<const std::uint8_t> columns);

struct OpenedChunk {
  ChunkSpan span;
  Bytes columns;
};

/// Throws Malformed, or Error with `name` if the chunk is intact but of a later version.
OpenedChunk open_chunk(std::span<const std::uint8_t> chunk, const std::string& name);

}  // namespace kdt::traffic::stored
