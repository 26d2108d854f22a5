#include "format/packet_frame.h"

#include <boost/crc.hpp>

#include "format/bytes.h"

namespace kdt {
namespace {

constexpr std::uint8_t key_flag = 0x80;
constexpr std::uint8_t last_flag = 0x40;
constexpr int counter_bytes = 4;
/// Most packets of a quiet scene are a few bytes long, so short ones get a short checksum.
constexpr std::size_t longest_short_body = 254;

template <class Crc>
std::uint32_t checksum_with(std::span<const std::uint8_t> body, std::uint32_t frame_number) {
  Crc crc;
  for (int shift = 24; shift >= 0; shift -= 8) crc.process_byte(frame_number >> shift & 0xFF);
  crc.process_bytes(body.data(), body.size());
  return crc.checksum();
}

std::uint32_t checksum(std::span<const std::uint8_t> body, std::uint32_t frame_number) {
  return body.size() <= longest_short_body
             ? checksum_with<boost::crc_ccitt_false_t>(body, frame_number)
             : checksum_with<boost::crc_32_type>(body, frame_number);
}

}  // namespace

std::vector<std::uint8_t> seal_packet(std::vector<std::uint8_t> coded, const PacketMarks& marks) {
  coded.front() |= (marks.key ? key_flag : 0) | (marks.last ? last_flag : 0);
  if (marks.key) append_big_endian(coded, marks.frame_number, counter_bytes);
  const int checksum_bytes = coded.size() <= longest_short_body ? 2 : 4;
  append_big_endian(coded, checksum(coded, marks.frame_number), checksum_bytes);
  return coded;
}

std::vector<std::uint8_t> without_flags(std::span<const std::uint8_t> coded) {
  std::vector<std::uint8_t> bytes(coded.begin(), coded.end());
  bytes.at(0) &= ~(key_flag | last_flag);
  return bytes;
}

bool starts_afresh(std::span<const std::uint8_t> bytes) {
  return !bytes.empty() && (bytes.front() & key_flag) != 0;
}

std::optional<OpenedPacket> open_packet(std::span<const std::uint8_t> bytes,
                                        std::uint32_t expected_number) {
  if (bytes.size() < 3 || bytes.size() > max_packet_bytes) return std::nullopt;
  const std::size_t checksum_bytes = bytes.size() <= longest_short_body + 2 ? 2 : 4;
  const auto body = bytes.first(bytes.size() - checksum_bytes);
  OpenedPacket packet{{(body[0] & key_flag) != 0, (body[0] & last_flag) != 0, expected_number},
                      body};
  if (packet.marks.key) {
    if (body.size() <= counter_bytes) return std::nullopt;
    packet.marks.frame_number = read_big_endian(body.last(counter_bytes));
    packet.coded = body.first(body.size() - counter_bytes);
  }
  if (checksum(body, packet.marks.frame_number) != read_big_endian(bytes.last(checksum_bytes))) {
    return std::nullopt;
  }
  return packet;
}

}  // namespace kdt
