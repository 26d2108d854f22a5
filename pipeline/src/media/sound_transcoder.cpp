#include "media/sound_transcoder.h"

#include <algorithm>
#include <array>

namespace kdt {
namespace {

ffmpeg::CodecPtr open_aac_encoder(const AVCodecParameters& source) {
  const AVCodec* codec = avcodec_find_encoder(AV_CODEC_ID_AAC);
  if (!codec) return nullptr;
  ffmpeg::CodecPtr encoder(ffmpeg::allocated(avcodec_alloc_context3(codec)));
  constexpr std::array rates{8000, 11025, 16000, 22050, 24000, 32000, 44100, 48000};
  encoder->sample_rate = std::ranges::count(rates, source.sample_rate) ? source.sample_rate : 48000;
  encoder->time_base = {1, encoder->sample_rate};
  encoder->sample_fmt = AV_SAMPLE_FMT_FLTP;
  const int channels = std::min(source.ch_layout.nb_channels, 2);
  av_channel_layout_default(&encoder->ch_layout, channels);
  encoder->bit_rate = std::int64_t{channels} * std::min(64'000, 3 * encoder->sample_rate);
  encoder->flags |= AV_CODEC_FLAG_GLOBAL_HEADER | AV_CODEC_FLAG_BITEXACT;
  return avcodec_open2(encoder.get(), codec, nullptr) < 0 ? nullptr : std::move(encoder);
}

}  // namespace

std::unique_ptr<SoundTranscoder> SoundTranscoder::create(const SoundTracks::Track& track) {
  const AVCodec* codec = avcodec_find_decoder(track.parameters->codec_id);
  if (!codec) return nullptr;
  auto self = std::make_unique<SoundTranscoder>();
  self->decoder_.reset(ffmpeg::allocated(avcodec_alloc_context3(codec)));
  self->encoder_ = open_aac_encoder(*track.parameters);
  if (!self->encoder_ ||
      avcodec_parameters_to_context(self->decoder_.get(), track.parameters.get()) < 0 ||
      avcodec_open2(self->decoder_.get(), codec, nullptr) < 0) {
    return nullptr;
  }
  self->resampler_.reset(ffmpeg::allocated(swr_alloc()));
  self->queue_.reset(ffmpeg::allocated(
      av_audio_fifo_alloc(AV_SAMPLE_FMT_FLTP, self->encoder_->ch_layout.nb_channels, 1)));
  return self;
}

ffmpeg::FramePtr SoundTranscoder::make_frame(int samples) const {
  ffmpeg::FramePtr frame = ffmpeg::make_frame();
  frame->format = encoder_->sample_fmt;
  frame->sample_rate = encoder_->sample_rate;
  frame->nb_samples = samples;
  if (av_channel_layout_copy(&frame->ch_layout, &encoder_->ch_layout) < 0 ||
      (samples > 0 && av_frame_get_buffer(frame.get(), 0) < 0)) {
    throw std::bad_alloc();
  }
  return frame;
}

void SoundTranscoder::queue_decoded() {
  const ffmpeg::FramePtr decoded = ffmpeg::make_frame();
  while (avcodec_receive_frame(decoder_.get(), decoded.get()) >= 0) {
    if (decoded->ch_layout.order == AV_CHANNEL_ORDER_UNSPEC) {
      av_channel_layout_default(&decoded->ch_layout, decoded->ch_layout.nb_channels);
    }
    const ffmpeg::FramePtr converted = make_frame(0);
    if (swr_convert_frame(resampler_.get(), converted.get(), decoded.get()) < 0) {
      // The sound's format has changed. A closed resampler takes that of the next frame.
      swr_close(resampler_.get());
      if (swr_convert_frame(resampler_.get(), converted.get(), decoded.get()) < 0) continue;
    }
    if (av_audio_fifo_write(queue_.get(), reinterpret_cast<void**>(converted->extended_data),
                            converted->nb_samples) < 0) {
      throw std::bad_alloc();
    }
  }
}

void SoundTranscoder::encode(const AVFrame* frame, const Output& output) {
  if (avcodec_send_frame(encoder_.get(), frame) < 0) return;
  const ffmpeg::PacketPtr packet = ffmpeg::make_packet();
  while (avcodec_receive_packet(encoder_.get(), packet.get()) >= 0) output(*packet);
}

void SoundTranscoder::encode_queued(int at_least, const Output& output) {
  while (av_audio_fifo_size(queue_.get()) >= at_least) {
    const ffmpeg::FramePtr frame =
        make_frame(std::min(encoder_->frame_size, av_audio_fifo_size(queue_.get())));
    av_audio_fifo_read(queue_.get(), reinterpret_cast<void**>(frame->extended_data),
                       frame->nb_samples);
    frame->pts = next_sample_;
    next_sample_ += frame->nb_samples;
    encode(frame.get(), output);
  }
}

void SoundTranscoder::push(const AVPacket& packet, std::int64_t time_us, const Output& output) {
  const std::int64_t queue_start =
      av_rescale_q(time_us, ffmpeg::microseconds, encoder_->time_base) -
      av_audio_fifo_size(queue_.get());
  // Counting samples hides the jitter of timestamps, but a real gap has to stay.
  if (next_sample_ == AV_NOPTS_VALUE || queue_start > next_sample_ + encoder_->sample_rate / 10) {
    next_sample_ = queue_start;
  }
  if (avcodec_send_packet(decoder_.get(), &packet) < 0) return;
  queue_decoded();
  encode_queued(encoder_->frame_size, output);
}

void SoundTranscoder::flush(const Output& output) {
  if (next_sample_ == AV_NOPTS_VALUE) return;
  avcodec_send_packet(decoder_.get(), nullptr);
  queue_decoded();
  encode_queued(1, output);
  encode(nullptr, output);
}

}  // namespace kdt
