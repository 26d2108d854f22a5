#pragma once

/// Matroska's elements, for the little that FFmpeg does not do: checking their checksums, and
/// finding what is stored beside the video without reading all of it.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "kdt_support/file.h"

namespace kdt::matroska {

/// The largest packet and attachment. FFmpeg reads no element that is larger.
inline constexpr std::size_t max_element_bytes = std::size_t{255} << 20;

enum class Id : std::uint32_t {
  checksum = 0xBF,
  padding = 0xEC,
  ebml_header = 0x1A45DFA3,
  segment = 0x18538067,

  seek_head = 0x114D9B74,
  seek = 0x4DBB,
  seek_id = 0x53AB,
  seek_position = 0x53AC,

  info = 0x1549A966,
  tick_ns = 0x2AD7B1,

  tracks = 0x1654AE6B,
  track = 0xAE,
  track_number = 0xD7,
  codec_private = 0x63A2,

  cluster = 0x1F43B675,
  cluster_time = 0xE7,
  simple_block = 0xA3,
  block_group = 0xA0,
  block = 0xA1,
  block_additions = 0x75A1,
  block_more = 0xA6,
  addition_id = 0xEE,
  addition = 0xA5,

  chapters = 0x1043A770,
  cues = 0x1C53BB6B,
  tags = 0x1254C367,

  attachments = 0x1941A469,
  attached_file = 0x61A7,
  file_name = 0x466E,
  file_data = 0x465C,
};

std::string id_bytes(Id id);
std::string big_endian(std::uint64_t value, int bytes);

/// Where an element lies in its file. In a damaged or cut file it may end beyond the file's end.
struct Element {
  Id id{};
  std::int64_t start = 0;
  std::int64_t body = 0;
  std::int64_t end = 0;
};

/// Reads the elements of a regular file in any order. Whatever is malformed is simply not found.
class File {
 public:
  explicit File(const std::string& path);

  std::int64_t size() const { return size_; }
  /// Nothing unless this is a Matroska file.
  std::optional<Element> segment();
  /// An element of unknown size ends with the file.
  std::optional<Element> element_at(std::int64_t start);
  /// The first child with this id, or the next after `previous`.
  std::optional<Element> child(const Element& parent, Id id,
                               const std::optional<Element>& previous = {});
  /// The first cluster that starts at or after `from`, going by its bytes alone.
  std::optional<Element> find_cluster(std::int64_t from);

  /// Fewer at the end of the file.
  std::string bytes_at(std::int64_t start, std::int64_t count);
  /// At most `most` bytes of the body.
  std::string body_of(const Element& element, std::int64_t most);
  std::optional<std::int64_t> number_in(const Element& parent, Id id);

  /// Whether it is all there and matches its checksum, if it has one.
  bool is_intact(const Element& element);

 private:
  InputFile file_;
  std::int64_t size_;
};

}  // namespace kdt::matroska
