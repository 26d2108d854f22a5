#pragma once

/// What surrounds a packet's coded data: two flags, a frame counter and a checksum.

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace kdt {

inline constexpr std::size_t max_packet_bytes = std::size_t{1} << 29;

struct PacketMarks {
  /// It starts afresh: it is a key packet, or an entry packet.
  bool key = false;
  /// No packet follows this one.
  bool last = false;
  /// Only key packets spell the counter out. The others mix it into their checksum, where it costs
  /// nothing and still exposes a lost, repeated or misplaced packet.
  std::uint32_t frame_number = 0;
};

struct OpenedPacket {
  PacketMarks marks;
  std::span<const std::uint8_t> coded;
};

/// `coded` comes from RangeWriter::finish().
std::vector<std::uint8_t> seal_packet(std::vector<std::uint8_t> coded, const PacketMarks& marks);

/// Coded data as seal_packet() takes it.
std::vector<std::uint8_t> without_flags(std::span<const std::uint8_t> coded);

/// Whether it claims the mark `key`. Its checksum is not looked at.
bool starts_afresh(std::span<const std::uint8_t> bytes);

/// Nothing if the checksum fails. `expected_number` matters only for a packet that is not a key.
std::optional<OpenedPacket> open_packet(std::span<const std::uint8_t> bytes,
                                        std::uint32_t expected_number);

}  // namespace kdt
