#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "kdt/frame.h"

namespace kdt {

/// The coded form of one frame. There is exactly one for each, in display order.
struct Packet {
  std::vector<std::uint8_t> bytes;
  /// Decoding can start here.
  bool key = false;
  std::int64_t time_us = 0;
  std::int64_t duration_us = 0;
  std::shared_ptr<const Sound> sound;
  /// Not a key, but decoding can start here with the background that earlier packets carried; see
  /// Decoder::skip().
  bool entry = false;
};

}  // namespace kdt
