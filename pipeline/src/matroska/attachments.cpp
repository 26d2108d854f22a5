// FFmpeg writes attachments only before the video, when the tracks are not yet known. So they are
// added here: at the end of the segment, and listed in the space that FFmpeg left in the seek head.

#include "matroska/attachments.h"

#include <algorithm>
#include <cerrno>
#include <fstream>

#include <fmt/core.h>

#include "kdt_support/output_file.h"
#include "matroska/outline.h"

namespace kdt {
namespace {

using namespace matroska;

constexpr std::int64_t longest_name_bytes = 255;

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
    files += element(Id::attached_file, element(Id::file_name, attachment.name) +
                                            element(Id::media_type, attachment.media_type) +
                                            element(Id::file_uid, big_endian(++uid, 2)) +
                                            element(Id::file_data, data));
  }
  return checked_element(Id::attachments, files);
}

/// The file's first bytes, changed so that the segment takes in `added_bytes` of attachments.
std::string head_announcing(File& file, std::uint64_t added_bytes) {
  const auto segment = file.segment();
  const auto list = segment ? file.child(*segment, Id::seek_head) : std::nullopt;
  const auto first_entry = list ? file.child(*list, Id::seek) : std::nullopt;
  const auto spare = list ? file.element_at(list->end) : std::nullopt;
  if (!segment || !list || !first_entry || !spare || spare->id != Id::padding ||
      segment->end != file.size()) {
    throw Error("its layout is not that of a finished file");
  }
  const std::uint64_t position = segment->end - segment->body;
  std::string new_list = checked_element(
      Id::seek_head,
      file.bytes_at(first_entry->start, list->end - first_entry->start) +
          element(Id::seek, element(Id::seek_id, id_bytes(Id::attachments)) +
                                element(Id::seek_position, big_endian(position, 8))));
  const std::size_t room = spare->end - list->start;
  constexpr std::size_t padding_head = 3;
  if (new_list.size() + padding_head > room) throw Error("it has no room for attachments");
  new_list += id_bytes(Id::padding) + size_field(room - new_list.size() - padding_head, 2);
  new_list.resize(room);
  return file.bytes_at(0, list->start)
      .replace(segment->body - 8, 8, size_field(position + added_bytes, 8))
      .append(new_list);
}

}  // namespace

void append_attachments(const std::string& path, std::span<const Attachment> attachments) {
  if (attachments.empty()) return;
  File finished(path);
  try {
    const std::string added = attachments_element(attachments);
    const std::string head = head_announcing(finished, added.size());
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

FoundAttachments read_attachments(const std::string& path, const std::vector<std::string>& names) {
  File file(path);
  const Outline outline = outline_of(file);
  FoundAttachments found{.damaged = outline.damaged};
  const auto all = std::ranges::find(outline.parts, Id::attachments, &Element::id);
  if (all == outline.parts.end()) return found;
  found.rewritten = file.find_cluster(all->end).has_value();
  for (auto one = file.child(*all, Id::attached_file); one;
       one = file.child(*all, Id::attached_file, one)) {
    const auto name_element = file.child(*one, Id::file_name);
    const auto data = file.child(*one, Id::file_data);
    if (!name_element || !data) continue;
    const std::string name = file.body_of(*name_element, longest_name_bytes);
    if (std::ranges::count(names, name) == 0) continue;
    if (static_cast<std::size_t>(data->end - data->body) > max_element_bytes) {
      throw Error(fmt::format("{}: its attachment {} is larger than the limit of {} MiB", path,
                              name, max_element_bytes >> 20));
    }
    const std::string bytes = file.body_of(*data, max_element_bytes);
    found.by_name[name].assign(bytes.begin(), bytes.end());
  }
  return found;
}

}  // namespace kdt
