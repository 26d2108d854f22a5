// FFmpeg writes attachments only before the video, when the tracks are not yet known. So they are
// added here: at the end of the segment, and listed in the space that FFmpeg left in the seek head.

#include <algorithm>
#include <bit>
#include <cerrno>
#include <fstream>

#include <fmt/core.h>

#include "core/file.h"
#include "core/output_file.h"
#include "media/container.h"

namespace kdt {
namespace {

// NOLINTBEGIN(modernize-raw-string-literal): these are numbers, though some spell letters.
namespace id {
constexpr std::string_view ebml = "\x1a\x45\xdf\xa3";
constexpr std::string_view segment = "\x18\x53\x80\x67";
constexpr std::string_view seek_head = "\x11\x4d\x9b\x74";
constexpr std::string_view seek = "\x4d\xbb";
constexpr std::string_view seek_id = "\x53\xab";
constexpr std::string_view seek_position = "\x53\xac";
constexpr std::string_view padding = "\xec";
constexpr std::string_view attachments = "\x19\x41\xa4\x69";
constexpr std::string_view attached_file = "\x61\xa7";
constexpr std::string_view file_name = "\x46\x6e";
constexpr std::string_view media_type = "\x46\x60";
constexpr std::string_view file_data = "\x46\x5c";
constexpr std::string_view file_uid = "\x46\xae";
}  // namespace id
// NOLINTEND(modernize-raw-string-literal)

std::string big_endian(std::uint64_t value, int bytes) {
  std::string text;
  for (int shift = 8 * (bytes - 1); shift >= 0; shift -= 8)
    text += static_cast<char>(value >> shift);
  return text;
}

std::string size_field(std::uint64_t size, int bytes) {
  return big_endian(size | std::uint64_t{1} << (7 * bytes), bytes);
}

std::string element(std::string_view name, std::string_view body) {
  return std::string(name).append(size_field(body.size(), body.size() < 127 ? 1 : 8)).append(body);
}

struct Extent {
  std::size_t start = 0;
  std::size_t body = 0;
  std::size_t end = 0;
};

/// The element at `start`, which has to have this name.
Extent expect(std::string_view head, std::size_t start, std::string_view name) {
  const std::size_t field = start + name.size();
  if (field + 8 > head.size() || head.substr(start, name.size()) != name) {
    throw Error("its layout is not that of a finished file");
  }
  const auto first = static_cast<std::uint8_t>(head[field]);
  const int bytes = std::min(std::countl_zero(first) + 1, 8);
  std::uint64_t size = first & (0xff >> bytes);
  for (int i = 1; i < bytes; ++i) size = size << 8 | static_cast<std::uint8_t>(head[field + i]);
  return {start, field + bytes, field + bytes + size};
}

std::string attachments_element(std::span<const Attachment> attachments) {
  std::string files;
  std::uint64_t uid = 0;
  for (const Attachment& attachment : attachments) {
    if (attachment.bytes.empty() || attachment.bytes.size() > max_element_bytes) {
      throw Error(fmt::format("{} has {} bytes, and the limits are 1 and {}", attachment.name,
                              attachment.bytes.size(), max_element_bytes));
    }
    const std::string_view data(reinterpret_cast<const char*>(attachment.bytes.data()),
                                attachment.bytes.size());
    files += element(id::attached_file, element(id::file_name, attachment.name) +
                                            element(id::media_type, attachment.media_type) +
                                            element(id::file_uid, big_endian(++uid, 2)) +
                                            element(id::file_data, data));
  }
  return element(id::attachments, files);
}

/// Changes the file's first bytes so that the segment takes in `added_bytes` of attachments.
void announce(std::string& head, std::uint64_t file_bytes, std::uint64_t added_bytes) {
  const Extent segment = expect(head, expect(head, 0, id::ebml).end, id::segment);
  const Extent index = expect(head, segment.body, id::seek_head);
  const Extent spare = expect(head, index.end, id::padding);
  const std::uint64_t position = file_bytes - segment.body;
  std::string new_index =
      element(id::seek_head,
              head.substr(index.body, index.end - index.body) +
                  element(id::seek, element(id::seek_id, id::attachments) +
                                        element(id::seek_position, big_endian(position, 8))));
  const std::size_t room = spare.end - index.start;
  constexpr std::size_t padding_head = 3;
  if (segment.end != file_bytes || spare.end > head.size() ||
      new_index.size() + padding_head > room) {
    throw Error("it has no room for attachments");
  }
  new_index += std::string(id::padding) + size_field(room - new_index.size() - padding_head, 2);
  new_index.resize(room);
  head.replace(index.start, room, new_index);
  head.replace(segment.body - 8, 8, size_field(position + added_bytes, 8));
}

}  // namespace

void append_attachments(const std::string& path, std::span<const Attachment> attachments) {
  if (attachments.empty()) return;
  InputFile input(path);
  std::string head(input.peek(512));
  try {
    const std::string added = attachments_element(attachments);
    announce(head, input.size().value_or(0), added.size());
    // The head goes last, so that a failure leaves a file that is whole without the attachments.
    std::fstream file(path, std::ios::in | std::ios::out | std::ios::binary | std::ios::ate);
    file << added << std::flush;
    file.seekp(0) << head;
    file.close();
    if (!file) throw Error(system_error_text(errno));
  } catch (const Error& error) {
    throw Error(fmt::format("{}: cannot store the analysis: {}", output_name(path), error.what()));
  }
}

}  // namespace kdt
