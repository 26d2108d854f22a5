#pragma once

#include <functional>

#include "media/sound.h"

extern "C" {
#include <libavutil/audio_fifo.h>
#include <libswresample/swresample.h>
}

namespace kdt {

/// Turns a sound track into AAC.
class SoundTranscoder {
 public:
  /// Takes a packet whose times count samples of the encoder's rate.
  using Output = std::function<void(AVPacket&)>;

  /// Null if the track cannot be decoded.
  static std::unique_ptr<SoundTranscoder> create(const SoundTracks::Track& track);

  const AVCodecContext& encoder() const { return *encoder_; }
  /// Packets that do not decode become a gap.
  void push(const AVPacket& packet, std::int64_t time_us, const Output& output);
  void flush(const Output& output);

 private:
  struct FreeQueue {
    void operator()(AVAudioFifo* queue) const { av_audio_fifo_free(queue); }
  };

  ffmpeg::FramePtr make_frame(int samples) const;
  void queue_decoded();
  void encode_queued(int at_least, const Output& output);
  void encode(const AVFrame* frame, const Output& output);

  ffmpeg::CodecPtr decoder_;
  ffmpeg::CodecPtr encoder_;
  std::unique_ptr<SwrContext, ffmpeg::Free<swr_free>> resampler_;
  std::unique_ptr<AVAudioFifo, FreeQueue> queue_;
  /// The time of the queue's first sample.
  std::int64_t next_sample_ = AV_NOPTS_VALUE;
};

}  // namespace kdt
