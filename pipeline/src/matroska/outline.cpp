#include "matroska/outline.h"

#include <algorithm>
#include <filesystem>

#include "kdt/error.h"

namespace kdt {
namespace matroska {
namespace {

/// Real files have about six.
constexpr std::size_t most_parts = 64;

/// Damage to a checksum's own id makes it look absent, and may hide the children after it.
bool is_filled_by_children(File& file, const Element& parent) {
  auto child = file.element_at(parent.body);
  while (child && child->end < parent.end) child = file.element_at(child->end);
  return parent.body == parent.end || (child && child->end == parent.end);
}

void add_part(File& file, const Element& part, Outline& outline) {
  if (part.id == Id::cluster || part.id == Id::padding || outline.parts.size() == most_parts ||
      std::ranges::count(outline.parts, part.start, &Element::start) > 0) {
    return;
  }
  if (file.is_intact(part) && (part.id != Id::attachments || is_filled_by_children(file, part))) {
    outline.parts.push_back(part);
  } else {
    outline.damaged = true;
  }
}

void add_listed_parts(File& file, const Element& segment, Element list, Outline& outline) {
  auto entry = file.child(list, Id::seek);
  for (std::size_t count = 0; entry && count < most_parts; ++count) {
    const auto position = file.number_in(*entry, Id::seek_position);
    const auto part = position ? file.element_at(segment.body + *position) : std::nullopt;
    if (part && file.number_in(*entry, Id::seek_id) == static_cast<std::int64_t>(part->id)) {
      add_part(file, *part, outline);
    } else {
      outline.damaged = true;
    }
    entry = file.child(list, Id::seek, entry);
  }
}

}  // namespace

std::optional<Element> kdt_track_entry(File& file) {
  // The private data begins with a BITMAPINFOHEADER.
  constexpr std::int64_t four_cc_offset = 16;
  const auto segment = file.segment();
  const auto tracks = segment ? file.child(*segment, Id::tracks) : std::nullopt;
  if (!tracks) return std::nullopt;
  for (auto track = file.child(*tracks, Id::track); track;
       track = file.child(*tracks, Id::track, track)) {
    const auto data = file.child(*track, Id::codec_private);
    if (data && file.bytes_at(data->body + four_cc_offset, std::ssize(kdt_four_cc)) == kdt_four_cc)
      return track;
  }
  return std::nullopt;
}

Outline outline_of(File& file) {
  const auto segment = file.segment();
  if (!segment) return {.damaged = true};
  Outline outline{.damaged = segment->end > file.size()};
  for (std::int64_t position = segment->body; position < segment->end;) {
    const auto part = file.element_at(position);
    // Padding has no checksum, and a wrong size hides all that follows it.
    if (!part || (part->id == Id::padding && part->end > segment->end))
      return {outline.parts, true};
    const auto list = std::ranges::find(outline.parts, Id::seek_head, &Element::id);
    if (part->id == Id::cluster && list != outline.parts.end()) {
      add_listed_parts(file, *segment, *list, outline);
      break;
    }
    add_part(file, *part, outline);
    position = part->end;
  }
  return outline;
}

}  // namespace matroska

std::vector<std::uint8_t> matroska::kdt_codec_header(const std::string& path) {
  constexpr std::size_t bitmap_header_bytes = 40;
  File file(path);
  const auto track = kdt_track_entry(file);
  const auto data = track ? file.child(*track, Id::codec_private) : std::nullopt;
  std::string bytes = data ? file.body_of(*data, max_element_bytes) : "";
  // The header is followed by a byte that marks its end, and perhaps by padding.
  const std::size_t end = bytes.find_last_not_of('\0');
  if (end == std::string::npos || end < bitmap_header_bytes) return {};
  bytes = bytes.substr(bitmap_header_bytes, end - bitmap_header_bytes);
  return {bytes.begin(), bytes.end()};
}

bool matroska::holds_kdt_video(const std::string& path) {
  std::error_code ignored;
  if (path == "-" || !std::filesystem::is_regular_file(path, ignored)) return false;
  try {
    matroska::File file(path);
    return matroska::kdt_track_entry(file).has_value();
  } catch (const Error&) {
    return false;
  }
}

}  // namespace kdt
