#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace kdt {

struct Attachment {
  std::string name;
  std::string media_type;
  std::vector<std::uint8_t> bytes;
};

struct FoundAttachments {
  /// The contents of those that were asked for and are intact.
  std::map<std::string, std::vector<std::uint8_t>> by_name;
  /// Any that are absent may have been lost, because the file is damaged or cut short.
  bool damaged = false;
  /// The writer did not finish the file, which therefore has no list of its parts.
  bool unfinished = false;
  /// The first release put them after the video, so in a file of that release this means that
  /// another program has rewritten it.
  bool before_video = false;
};

/// Reads no video packet.
FoundAttachments read_attachments(const std::string& path, const std::vector<std::string>& names);

}  // namespace kdt
