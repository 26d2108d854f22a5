#pragma once

#include <functional>

#include "kdt/error.h"
#include "media/packet_skipper.h"
#include "media/size_watch.h"

namespace kdt {

/// Decodes a demuxer's main video stream, and keeps count of what is wrong with it.
class StreamDecoder {
 public:
  using PacketHandler = std::function<void(const AVPacket&)>;

  /// Throws Error if there is no video stream that can be decoded.
  StreamDecoder(Demuxer& demuxer, int threads);

  AVStream& stream() const { return *stream_; }
  /// The rate in the codec's own headers, or 0.
  AVRational stated_rate() const { return codec_->framerate; }
  /// The next frame in display order, or null at the end. Other streams' packets go to the handler.
  const AVFrame* next(const PacketHandler& other_packet);
  /// As PacketSkipper::skip_towards(). Returns whether pictures were left out.
  bool skip_towards(std::int64_t stamp_us);
  /// Once the stream has ended, says what was skipped, damaged or missing.
  void report_faults(const WarningHandler& warn) const;

  static std::int64_t packet_bytes(const AVFrame& frame);

 private:
  void feed(const PacketHandler& other_packet);
  bool is_usable(const AVPacket& packet);
  void note_fault();
  bool ends_early() const;

  Demuxer& demuxer_;
  ffmpeg::SizeWatch sizes_;
  AVStream* stream_;
  PacketSkipper packets_read_;
  /// After a skip, the pictures before this one lack their references.
  std::optional<std::int64_t> resumes_at_ticks_;
  ffmpeg::CodecPtr codec_;
  ffmpeg::PacketPtr packet_ = ffmpeg::make_packet();
  /// Where the last packet is known to be cut, each waits for the next, so that it is never sent.
  ffmpeg::PacketPtr held_back_;
  ffmpeg::FramePtr frame_ = ffmpeg::make_frame();
  bool draining_ = false;
  bool key_seen_ = false;
  bool cut_off_ = false;
  std::int64_t packets_ = 0;
  std::int64_t frames_ = 0;
  std::int64_t skipped_ = 0;
  std::int64_t faults_ = 0;
  std::int64_t first_fault_frame_ = 0;
  /// Where the last packet of any stream ends.
  std::int64_t end_us_ = 0;
};

}  // namespace kdt
