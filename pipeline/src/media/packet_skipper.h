#pragma once

#include <deque>

#include "media/demuxer.h"

namespace kdt {

/// Reads a demuxer's packets, and passes over those that a later picture does not need. It goes by
/// the packets and not by the file's index, and stops wherever the timestamps are odd, so that
/// every picture keeps the time that it has in a reading from the start.
class PacketSkipper {
 public:
  PacketSkipper(Demuxer& demuxer, const AVStream& video) : demuxer_(demuxer), video_(video) {}

  bool read(AVPacket& packet);

  struct Skip {
    std::int64_t pictures = 0;
    /// The timestamp of the key frame that read() gives next.
    std::int64_t key_ticks = 0;
  };
  /// Moves towards a time on the file's clock, if it can now. Ask again after each picture.
  std::optional<Skip> skip_towards(std::int64_t stamp_us);

 private:
  bool read_and_watch(AVPacket& packet);
  bool is_video(const AVPacket& packet) const { return packet.stream_index == video_.index; }
  bool is_odd(const AVPacket& packet) const;
  std::int64_t drop(std::size_t packets);

  Demuxer& demuxer_;
  const AVStream& video_;
  std::deque<ffmpeg::PacketPtr> ahead_;
  std::int64_t ahead_bytes_ = 0;
  std::optional<std::int64_t> last_decode_us_;
  /// Pictures that must still be decoded before the last odd timestamp is surely dealt with.
  int caution_pictures_ = 0;
};

}  // namespace kdt
