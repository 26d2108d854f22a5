#pragma once

#include <map>

#include "matroska/packet_queue.h"
#include "matroska/video_blocks.h"

namespace kdt::matroska {

/// A file's bytes, for a demuxer that checks no checksum and gives up at a malformed element. Each
/// cluster is checked when its start is first read, and what cannot be parsed comes as padding. So
/// the demuxer goes on at the next cluster, as FFmpeg does.
class ScreenedFile {
 public:
  explicit ScreenedFile(File& file);

  /// Fewer at the end of the file.
  std::string read(std::int64_t start, std::int64_t count);
  /// What is wrong around a position that has been read, if anything.
  std::optional<DamagedStretch> damage_at(std::int64_t position) const;

 private:
  struct Checked {
    std::int64_t end = 0;
    std::optional<DamagedStretch> damage;
  };

  const Checked* checked_at(std::int64_t position) const;
  void check_cluster(std::int64_t start);
  void check_other_part(std::int64_t start);
  std::int64_t next_cluster_start(std::int64_t after);

  File& file_;
  VideoBlocks blocks_;
  std::int64_t first_cluster_start_;
  /// Both are by their starts.
  std::map<std::int64_t, Checked> clusters_;
  std::map<std::int64_t, std::int64_t> hidden_until_;
};

}  // namespace kdt::matroska
