#pragma once

/// The times of a .kdt file's frames and what is stored beside them, without reading the pictures
/// and without FFmpeg.

#include "matroska/ebml.h"

namespace kdt::matroska {

struct VideoBlock {
  std::int64_t time_us = 0;
  /// What a ContainerWriter stored with the packet.
  std::optional<Element> addition;
  /// Its checksum has not been looked at.
  Element cluster;
  /// The block, whose body here is only the packet.
  Element packet;
};

/// A place among the video's blocks. A copy goes on by itself. After damage it finds the next
/// cluster.
class VideoBlocks {
 public:
  explicit VideoBlocks(File& file);

  std::optional<VideoBlock> next();
  /// Passes over the rest of the present cluster.
  void leave_cluster();
  /// Goes on from the first cluster at or after this position in the file.
  void go_to(std::int64_t position) { enter(file_->find_cluster(position)); }
  std::int64_t track_number() const { return track_number_; }
  std::int64_t time_us_of(std::int64_t ticks) const;
  /// After the first block: whether damage may have hidden any before it.
  bool lost_first_blocks() const;
  /// After the last block: whether damage, rather than a cut, has hidden any after it.
  bool lost_last_blocks() const;

 private:
  void enter(const std::optional<Element>& cluster);
  std::optional<VideoBlock> video_block_in(const Element& element, const Element& cluster) const;

  File* file_;
  std::int64_t track_number_ = 0;
  std::int64_t tick_ns_ = 0;
  std::optional<Element> cluster_;
  std::int64_t cluster_ticks_ = 0;
  std::int64_t position_ = 0;
  /// Of the blocks that have been given.
  std::optional<Element> first_cluster_;
  std::optional<Element> last_cluster_;
};

}  // namespace kdt::matroska
