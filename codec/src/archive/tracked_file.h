#pragma once

#include <deque>
#include <mutex>

#include "kdt/tracked_archive.h"
#include "media/container.h"
#include "traffic/stored_tracks.h"

namespace kdt {

/// Pairs each packet with its frame's tracks, and writes them a chunk at a time. The two may come
/// from different threads and either may be ahead, which changes no byte of the file.
class TrackedFile {
 public:
  TrackedFile(const std::string& path, const VideoFormat& format,
              std::span<const std::uint8_t> codec_header, const Scene& scene,
              const TrackedArchiveOptions& options);

  void add_packet(Packet packet);
  void add_tracks(TrafficFrame item);
  /// The later of these finishes the file.
  void end_packets() { end_stream(); }
  void end_tracks() { end_stream(); }

 private:
  void take_pairs();
  void write_chunk();
  void end_stream();

  std::mutex mutex_;
  ContainerWriter container_;
  std::int64_t chunk_us_;
  /// Those that wait for the other half of their pair.
  std::deque<Packet> packets_;
  std::deque<TrafficFrame> tracks_;
  /// The pairs of the chunk that is not full yet.
  std::vector<Packet> cluster_;
  traffic::ChunkWriter chunk_;
  int open_streams_ = 2;
};

}  // namespace kdt
