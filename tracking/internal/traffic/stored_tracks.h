#pragma once

/// The located road users of every frame, as a .kdt file keeps them; docs/archive.md has the
/// format. Readers give items as a locator would, without pictures.

#include <array>
#include <cstdint>
#include <span>

#include "kdt/traffic.h"

namespace kdt::traffic {

/// The names of the attachments.
inline constexpr const char* stored_tracks_name = "tracks.kdtt";
inline constexpr const char* stored_scene_name = "scene.json";
inline constexpr const char* stored_clock_name = "start_time.txt";

inline constexpr std::uint8_t stored_tracks_version = 2;
/// All that the tracks' attachment holds in this version. The chunks travel with the video.
inline constexpr std::array<std::uint8_t, 5> stored_tracks_mark{'K', 'D', 'T', 'T',
                                                                stored_tracks_version};

/// Collects frames, and turns them into chunks that can each be read without any other.
class ChunkWriter {
 public:
  /// Throws Error if the format cannot hold the item's road users.
  void add(TrafficFrame item);
  /// Whether the chunk must be taken before another frame is added.
  bool is_full() const;
  /// The chunk of the frames that were added since the last one. There must be some.
  std::vector<std::uint8_t> take();

 private:
  std::vector<TrafficFrame> items_;
  std::int64_t rows_ = 0;
  std::int64_t first_frame_ = 0;
  std::int64_t last_time_us_ = -1;
};

/// The part of its recording that a chunk covers.
struct ChunkSpan {
  std::int64_t first_frame = 0;
  std::int64_t frames = 0;
  std::int64_t first_time_us = 0;
  std::int64_t last_time_us = 0;
  /// When the last frame ends.
  std::int64_t end_us = 0;
};

/// Inflates nothing. Nothing if the chunk is damaged or of another version.
std::optional<ChunkSpan> span_of_chunk(std::span<const std::uint8_t> chunk);

/// Reads chunks in any order. Frames that were stored with one camera get the same object.
class ChunkReader {
 public:
  ChunkReader(Scene scene, std::string name);

  /// Numbers and times are the recording's. Throws Error, with the name, if the chunk is damaged or
  /// of a later version.
  std::vector<TrafficFrame> read(std::span<const std::uint8_t> chunk);

 private:
  Scene scene_;
  std::string name_;
  std::shared_ptr<const Camera> camera_;
};

/// The chunks of one file, for the frames that it has and in its own times.
struct ChunkedTracks {
  /// Frames whose chunk is lost have no road users.
  std::unique_ptr<Source<TrafficFrame>> items;
  /// The file's time 0, in the recording that it may have been cut from.
  std::int64_t origin_us = 0;
  /// Of the intact chunks.
  std::int64_t bytes = 0;
};

/// Decodes no picture. It warns of each stretch without tracks, and says why if it gives nothing.
std::optional<ChunkedTracks> open_chunked_tracks(const std::string& path, const Scene& scene,
                                                 const WarningHandler& warn);

/// Reads tracks that are wholly in their attachment, as those of version 1 are. next() throws
/// Error, with `name`, if the bytes are damaged or of a later version.
std::unique_ptr<Source<TrafficFrame>> open_attached_tracks(std::vector<std::uint8_t> attachment,
                                                           const Scene& scene, std::string name);

}  // namespace kdt::traffic
