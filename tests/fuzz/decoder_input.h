#pragma once

/// The decoder's fuzzer gets packets without their checksums and seals them itself, so that changed
/// bytes reach the decoding. Its input is a byte each for the mode and options, the width less one
/// and the height less one, then for each packet a key flag, a length in two bytes, and the data.

#include "format/packet_frame.h"
#include "format/stream_header.h"

namespace kdt::fuzz {

inline constexpr std::uint8_t mesh_bit = 1;
inline constexpr std::uint8_t wireframe_bit = 2;
inline constexpr std::uint8_t warp_bit = 4;
inline constexpr std::uint8_t resize_bit = 8;
inline constexpr std::uint8_t in_between_bit = 16;
/// Hybrid mode has all its features but the shared background, and then that too.
inline constexpr std::uint8_t features_bit = 32;
inline constexpr std::uint8_t sharing_bit = 64;
inline constexpr std::size_t head_bytes = 3;

}  // namespace kdt::fuzz
