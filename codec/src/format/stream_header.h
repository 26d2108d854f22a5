#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "format/features.h"
#include "kdt/codec.h"

namespace kdt {

inline constexpr int format_version = 1;

/// What a decoder needs before the first packet.
struct StreamHeader {
  VideoFormat format;
  CodecMode mode = CodecMode::hybrid;
  int version = format_version;
  /// The clock at frame 0, in ISO 8601; may be empty.
  std::string start_time;
  HybridFeatures features;
};

std::vector<std::uint8_t> write_stream_header(const StreamHeader& header);

/// Throws Error if the header is damaged, or needs a version or feature that this decoder lacks.
StreamHeader read_stream_header(std::span<const std::uint8_t> bytes);

}  // namespace kdt
