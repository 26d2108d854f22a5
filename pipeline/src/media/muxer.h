#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kdt/clock.h"
#include "kdt/error.h"
#include "matroska/attachments.h"
#include "media/sound_transcoder.h"

namespace kdt {

enum class ContainerKind : std::uint8_t { matroska, mp4 };

struct MuxerOptions {
  ContainerKind kind = ContainerKind::matroska;
  /// Puts every second on the disk as it ends.
  bool live = false;
  std::optional<std::int64_t> start_time_us;
  WarningHandler warn;
  /// Only for Matroska.
  std::span<const Attachment> attachments;
  /// Takes the place of `start_time_us`, if it has a date.
  std::optional<ClockTime> clock;
};

/// The longest step between two packets of an MP4 stream, in its ticks. Steps have 31 bits, and a
/// fragment may begin with two of them added together.
inline constexpr std::int64_t longest_mp4_step_ticks = INT32_MAX / 3;

/// Writes one video stream and its sound, copied where the container allows and as AAC elsewhere.
/// Nothing in the file depends on the time or on FFmpeg's version number.
class Muxer {
 public:
  /// `video` describes the stream; the rate, pixel shape and sound come from `format`.
  Muxer(const std::string& path, const AVCodecParameters& video, const VideoFormat& format,
        const MuxerOptions& options);

  /// Takes over the packet's data. Its times count in `time_base`.
  void write_video(AVPacket& packet, AVRational time_base);
  /// The unit of the video's times in the file.
  AVRational video_time_base() const { return context_->streams[0]->time_base; }
  void write_sound(const Sound* sound, std::int64_t frame_time_us);
  /// Ends a Matroska cluster, and hands all that has been written to the system.
  void end_cluster();
  void finish();

 private:
  struct Close {
    void operator()(AVFormatContext* context) const;
  };
  struct SoundOutput {
    /// Null for a track that is left out.
    AVStream* stream = nullptr;
    AVRational source_time_base{};
    std::unique_ptr<SoundTranscoder> transcoder;
    std::int64_t last_time = AV_NOPTS_VALUE;
  };

  void check(int result) const;
  SoundOutput add_sound(const SoundTracks::Track& track, const MuxerOptions& options);
  void add_attachment(const Attachment& attachment);
  void set_start_time(const MuxerOptions& options);
  void write_header(const MuxerOptions& options);
  void write_sound_packet(SoundOutput& output, AVPacket& packet, AVRational time_base);
  void send_sound(const SoundOutput& output, AVPacket& packet);
  SoundTranscoder::Output transcoded_into(SoundOutput& output);

  std::string name_;
  ContainerKind kind_;
  std::unique_ptr<AVFormatContext, Close> context_;
  std::vector<SoundOutput> sound_;
  std::int64_t last_video_dts_ = AV_NOPTS_VALUE;
};

}  // namespace kdt
