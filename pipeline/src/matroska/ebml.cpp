#include "matroska/ebml.h"

#include <algorithm>
#include <bit>

#include <zlib.h>

namespace kdt::matroska {
namespace {

constexpr std::int64_t chunk_bytes = 1 << 16;
constexpr int longest_id_bytes = 4;
constexpr int longest_number_bytes = 8;
constexpr int checksum_bytes = 4;

std::uint64_t from_big_endian(std::string_view bytes) {
  std::uint64_t value = 0;
  for (const char byte : bytes) value = value << 8 | static_cast<std::uint8_t>(byte);
  return value;
}

/// Ids and sizes tell their own length, by the zeros that they begin with.
std::optional<std::string_view> take_field(std::string_view& bytes, std::size_t longest) {
  if (bytes.empty()) return std::nullopt;
  const std::size_t length = std::countl_zero(static_cast<std::uint8_t>(bytes[0])) + 1;
  if (length > std::min(longest, bytes.size())) return std::nullopt;
  const std::string_view field = bytes.substr(0, length);
  bytes.remove_prefix(length);
  return field;
}

std::uint32_t extend_checksum(std::uint32_t checksum, std::string_view bytes) {
  return crc32_z(checksum, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

/// Unlike every other number, it is stored lowest byte first.
std::string stored_checksum(std::uint32_t checksum) {
  std::string bytes = big_endian(checksum, checksum_bytes);
  std::ranges::reverse(bytes);
  return bytes;
}

}  // namespace

std::string id_bytes(Id id) {
  const auto value = static_cast<std::uint32_t>(id);
  return big_endian(value, (static_cast<int>(std::bit_width(value)) + 7) / 8);
}

std::string big_endian(std::uint64_t value, int bytes) {
  std::string text;
  for (int shift = 8 * (bytes - 1); shift >= 0; shift -= 8)
    text += static_cast<char>(value >> shift);
  return text;
}

File::File(const std::string& path) : file_(path), size_(file_.size().value_or(0)) {}

std::string File::bytes_at(std::int64_t start, std::int64_t count) {
  if (start >= size_ || !file_.seek(start)) return {};
  std::string bytes(std::min(count, size_ - start), '\0');
  bytes.resize(file_.read({reinterpret_cast<std::uint8_t*>(bytes.data()), bytes.size()}));
  return bytes;
}

std::string File::body_of(const Element& element, std::int64_t most) {
  return bytes_at(element.body, std::min(element.end - element.body, most));
}

std::optional<Element> File::element_at(std::int64_t start) {
  const std::string head = bytes_at(start, longest_id_bytes + longest_number_bytes);
  std::string_view rest = head;
  const auto id = take_field(rest, longest_id_bytes);
  const auto size_bytes = id ? take_field(rest, longest_number_bytes) : std::nullopt;
  if (!id || !size_bytes) return std::nullopt;
  const std::uint64_t unknown_size = (std::uint64_t{1} << (7 * size_bytes->size())) - 1;
  const std::uint64_t size = from_big_endian(*size_bytes) & unknown_size;
  const std::int64_t body = start + std::ssize(head) - std::ssize(rest);
  return Element{static_cast<Id>(from_big_endian(*id)), start, body,
                 size == unknown_size ? size_ : body + static_cast<std::int64_t>(size)};
}

std::optional<Element> File::segment() {
  const auto header = element_at(0);
  if (!header || header->id != Id::ebml_header) return std::nullopt;
  const auto found = element_at(header->end);
  return found && found->id == Id::segment ? found : std::nullopt;
}

std::optional<Element> File::child(const Element& parent, Id id,
                                   const std::optional<Element>& previous) {
  auto found = element_at(previous ? previous->end : parent.body);
  for (; found && found->end <= parent.end; found = element_at(found->end)) {
    if (found->id == id) return found;
  }
  return std::nullopt;
}

std::optional<std::int64_t> File::number_in(const Element& parent, Id id) {
  const auto found = child(parent, id);
  if (!found || found->end - found->body > longest_number_bytes) return std::nullopt;
  // Callers may add two of these without overflow.
  constexpr std::uint64_t largest = std::uint64_t{1} << 60;
  return std::min(from_big_endian(body_of(*found, longest_number_bytes)), largest);
}

std::optional<Element> File::find_cluster(std::int64_t from) {
  const std::string mark = id_bytes(Id::cluster);
  for (; from < size_; from += chunk_bytes) {
    // Chunks overlap, so that a mark can lie across the end of one.
    const std::string chunk = bytes_at(from, chunk_bytes + std::ssize(mark) - 1);
    for (auto at = chunk.find(mark); at != std::string::npos; at = chunk.find(mark, at + 1)) {
      const auto cluster = element_at(from + static_cast<std::int64_t>(at));
      const auto first = cluster ? element_at(cluster->body) : std::nullopt;
      if (first && (first->id == Id::checksum || first->id == Id::cluster_time)) return cluster;
    }
  }
  return std::nullopt;
}

bool File::is_intact(const Element& element) {
  if (element.end > size_) return false;
  const auto stored = element_at(element.body);
  if (element.id == Id::padding || element.body == element.end || !stored ||
      stored->id != Id::checksum) {
    return true;
  }
  std::uint32_t checksum = 0;
  for (std::int64_t at = stored->end; at < element.end; at += chunk_bytes)
    checksum = extend_checksum(checksum, bytes_at(at, std::min(chunk_bytes, element.end - at)));
  return body_of(*stored, checksum_bytes + 1) == stored_checksum(checksum);
}

}  // namespace kdt::matroska
