#include "traffic/stored_tracks/envelope.h"

#include <algorithm>

#define ZLIB_CONST
#include <zlib.h>

#include "traffic/stored_tracks/values.h"

namespace kdt::traffic {
namespace stored {
namespace {

constexpr std::size_t checksum_bytes = 4;
/// zlib's way to ask for a stream without its own header and checksum.
constexpr int raw_deflate = -MAX_WBITS;
/// Low, so that zlib starts a block with new codes every few columns.
constexpr int deflate_memory_level = 4;
/// More than the longest rows and classes of the fullest chunk need.
constexpr std::size_t most_column_bytes = std::size_t{64} << 20;

std::array<std::uint8_t, checksum_bytes> checksum_of(std::span<const std::uint8_t> bytes) {
  const uLong checksum = crc32_z(0, bytes.data(), bytes.size());
  std::array<std::uint8_t, checksum_bytes> stored{};
  for (std::size_t i = 0; i < checksum_bytes; ++i)
    stored[i] = checksum >> (8 * (checksum_bytes - 1 - i));
  return stored;
}

/// All before the checksum, if that is right.
ByteInput checked(std::span<const std::uint8_t> chunk) {
  if (chunk.size() <= checksum_bytes) throw Malformed();
  const auto body = chunk.first(chunk.size() - checksum_bytes);
  if (!std::ranges::equal(checksum_of(body), chunk.last(checksum_bytes))) throw Malformed();
  return {body};
}

ChunkSpan get_span(ByteInput& input) {
  ChunkSpan span;
  span.first_frame = get_integer(input, 0, largest_value);
  span.frames = get_integer(input, 1, most_frames_in_chunk);
  span.first_time_us = get_integer(input, 0, latest_us);
  span.last_time_us = span.first_time_us + get_integer(input, 0, latest_us - span.first_time_us);
  span.end_us = span.last_time_us + get_integer(input, 0, latest_us);
  return span;
}

void append_deflated(Bytes& bytes, std::span<const std::uint8_t> plain) {
  z_stream stream{.next_in = plain.data(), .avail_in = static_cast<uInt>(plain.size())};
  if (deflateInit2(&stream, Z_BEST_COMPRESSION, Z_DEFLATED, raw_deflate, deflate_memory_level,
                   Z_FILTERED) != Z_OK) {
    throw std::bad_alloc();
  }
  const std::unique_ptr<z_stream, decltype(&deflateEnd)> closer(&stream, deflateEnd);
  const std::size_t start = bytes.size();
  stream.avail_out = deflateBound(&stream, plain.size());
  bytes.resize(start + stream.avail_out);
  stream.next_out = bytes.data() + start;
  deflate(&stream, Z_FINISH);
  bytes.resize(start + stream.total_out);
}

Bytes inflated(std::span<const std::uint8_t> packed) {
  z_stream stream{.next_in = packed.data(), .avail_in = static_cast<uInt>(packed.size())};
  if (inflateInit2(&stream, raw_deflate) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> closer(&stream, inflateEnd);
  Bytes plain;
  int status = Z_OK;
  while (status == Z_OK && plain.size() < most_column_bytes) {
    plain.resize(std::min(2 * (plain.size() + packed.size()), most_column_bytes));
    stream.next_out = plain.data() + stream.total_out;
    stream.avail_out = plain.size() - stream.total_out;
    status = inflate(&stream, Z_NO_FLUSH);
  }
  if (status != Z_STREAM_END || stream.avail_in > 0) throw Malformed();
  plain.resize(stream.total_out);
  return plain;
}

}  // namespace

Bytes seal_chunk(const ChunkSpan& span, std::span<const std::uint8_t> columns) {
  Bytes chunk{stored_tracks_version};
  for (const std::int64_t value :
       {span.first_frame, span.frames, span.first_time_us, span.last_time_us - span.first_time_us,
        span.end_us - span.last_time_us}) {
    put_integer(chunk, value);
  }
  append_deflated(chunk, columns);
  for (const std::uint8_t byte : checksum_of(chunk)) chunk.push_back(byte);
  return chunk;
}

OpenedChunk open_chunk(std::span<const std::uint8_t> chunk, const std::string& name) {
  ByteInput input = checked(chunk);
  if (const int version = input.byte(); version != stored_tracks_version)
    throw version_error(name, version);
  const ChunkSpan span = get_span(input);
  return {span, inflated(input.rest)};
}

}  // namespace stored

std::optional<ChunkSpan> span_of_chunk(std::span<const std::uint8_t> chunk) {
  try {
    stored::ByteInput input = stored::checked(chunk);
    if (input.byte() != stored_tracks_version) return std::nullopt;
    return stored::get_span(input);
  } catch (const stored::Malformed&) {
    return std::nullopt;
  }
}

}  // namespace kdt::traffic
