#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace kdt {

struct Attachment {
  std::string name;
  std::string media_type;
  std::vector<std::uint8_t> bytes;
};

/// Stores attachments at the end of a file that a ContainerWriter has flushed. Call it once.
void append_attachments(const std::string& path, std::span<const Attachment> attachments);

struct FoundAttachments {
  /// The contents of those that were asked for and are intact.
  std::map<std::string, std::vector<std::uint8_t>> by_name;
  /// Any that are absent may have been lost, because the file is damaged or cut short.
  bool damaged = false;
  /// They are not where append_attachments() puts them, so another program has rewritten the file,
  /// and may have cut its video.
  bool rewritten = false;
};

/// Reads no video packet.
FoundAttachments read_attachments(const std::string& path, const std::vector<std::string>& names);

}  // namespace kdt
