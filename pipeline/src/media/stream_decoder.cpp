#include "media/stream_decoder.h"

#include <algorithm>
#include <cstring>
#include <span>

#include <fmt/core.h>

#include "media/timeline.h"

namespace kdt {
namespace {

/// The largest moving picture: cameras store a small preview stream beside the main one.
AVStream* main_video_stream(const Demuxer& demuxer) {
  const auto area = [](const AVStream* stream) {
    return std::int64_t{stream->codecpar->width} * stream->codecpar->height;
  };
  AVStream* best = nullptr;
  for (AVStream* stream : std::span(demuxer.context().streams, demuxer.context().nb_streams)) {
    if (stream->codecpar->codec_type != AVMEDIA_TYPE_VIDEO) continue;
    if (stream->disposition & AV_DISPOSITION_ATTACHED_PIC) continue;
    if (!best || area(stream) > area(best)) best = stream;
  }
  if (!best) throw Error(fmt::format("{}: there is no video stream in it", demuxer.name()));
  return best;
}

void check_sizes(const Demuxer& demuxer) {
  for (AVStream* stream : std::span(demuxer.context().streams, demuxer.context().nb_streams)) {
    if (stream->disposition & AV_DISPOSITION_ATTACHED_PIC) continue;
    ffmpeg::check_picture_size(demuxer.name(), stream->codecpar->width, stream->codecpar->height);
  }
}

AVStream* examined_video_stream(Demuxer& demuxer, ffmpeg::SizeWatch& sizes) {
  // Examining finds the sizes that the header lacks, and forgets those that it cannot decode.
  check_sizes(demuxer);
  sizes.watch_during([&] { demuxer.examine_streams(); });
  check_sizes(demuxer);
  return main_video_stream(demuxer);
}

ffmpeg::CodecPtr open_decoder(const std::string& name, const AVStream& stream, int threads,
                              ffmpeg::SizeWatch& sizes) {
  const AVCodecParameters& stored = *stream.codecpar;
  if (stored.codec_tag == MKTAG('K', 'D', 'T', '1')) {
    throw Error(fmt::format("{}: kdt video can be read only from a file, by kdt's decoder", name));
  }
  const AVCodec* codec = avcodec_find_decoder(stored.codec_id);
  ffmpeg::CodecPtr decoder(ffmpeg::allocated(avcodec_alloc_context3(codec)));
  if (avcodec_parameters_to_context(decoder.get(), &stored) < 0) throw std::bad_alloc();
  decoder->pkt_timebase = stream.time_base;
  // Whatever rate it has afterwards is then the stream's own, and not the demuxer's guess.
  decoder->framerate = {0, 1};
  decoder->thread_count = threads;
  decoder->max_pixels = std::int64_t{max_picture_side} * max_picture_side;
#ifdef AV_CODEC_FLAG_COPY_OPAQUE
  decoder->flags |= AV_CODEC_FLAG_COPY_OPAQUE;
#endif
  sizes.watch(*decoder);
  if (!codec || avcodec_open2(decoder.get(), codec, nullptr) < 0) {
    sizes.check(name);
    throw Error(fmt::format("{}: the installed FFmpeg cannot decode its video (codec: {})", name,
                            avcodec_get_name(stored.codec_id)));
  }
  return decoder;
}

/// A transport stream is made of blocks of one size, and has no other sign of where it ends.
bool is_cut_transport_stream(const AVFormatContext& file) {
  if (std::string_view(file.iformat->name) != "mpegts" || !file.pb) return false;
  std::int64_t block_bytes = 0;
  av_opt_get_int(file.priv_data, "ts_packetsize", 0, &block_bytes);
  const std::int64_t bytes = avio_size(file.pb);
  return block_bytes > 0 && bytes > 0 && bytes % block_bytes != 0;
}

}  // namespace

StreamDecoder::StreamDecoder(Demuxer& demuxer, int threads)
    : demuxer_(demuxer),
      stream_(examined_video_stream(demuxer, sizes_)),
      packets_read_(demuxer, *stream_),
      codec_(open_decoder(demuxer.name(), *stream_, threads, sizes_)),
      cut_off_(!demuxer.live() && is_cut_transport_stream(demuxer.context())) {
  if (cut_off_) held_back_ = ffmpeg::make_packet();
}

std::int64_t StreamDecoder::packet_bytes(const AVFrame& frame) {
#ifdef AV_CODEC_FLAG_COPY_OPAQUE
  return reinterpret_cast<std::intptr_t>(frame.opaque);
#else
  return std::max(frame.pkt_size, 0);
#endif
}

void StreamDecoder::note_fault() {
  if (!resumes_at_ticks_ && faults_++ == 0) first_fault_frame_ = frames_;
}

bool StreamDecoder::skip_towards(std::int64_t stamp_us) {
  const auto skip = draining_ ? std::nullopt : packets_read_.skip_towards(stamp_us);
  if (!skip) return false;
  avcodec_flush_buffers(codec_.get());
  if (held_back_) av_packet_unref(held_back_.get());
  packets_ += skip->pictures;
  // The pictures that the decoder held have been passed over too.
  frames_ = packets_ - skipped_;
  resumes_at_ticks_ = skip->key_ticks;
  return true;
}

bool StreamDecoder::is_usable(const AVPacket& packet) {
  ++packets_;
  // An empty packet is AVI's way to hold a picture, but would tell the decoder to stop.
  if (packet.size == 0) return false;
  key_seen_ = key_seen_ || (packet.flags & AV_PKT_FLAG_KEY);
  if (!key_seen_) {
    ++skipped_;
    return false;
  }
  if (!(packet.flags & AV_PKT_FLAG_CORRUPT)) return true;
  AVIOContext* io = demuxer_.context().pb;
  if (io && avio_feof(io)) {
    cut_off_ = true;
    return false;
  }
  note_fault();
  return true;
}

void StreamDecoder::feed(const PacketHandler& other_packet) {
  while (packets_read_.read(*packet_)) {
    if (packet_->pts != AV_NOPTS_VALUE) {
      const AVRational time_base = demuxer_.context().streams[packet_->stream_index]->time_base;
      end_us_ = std::max(end_us_, to_microseconds(packet_->pts, time_base) +
                                      to_microseconds(packet_->duration, time_base));
    }
    if (packet_->stream_index != stream_->index) {
      other_packet(*packet_);
    } else if (is_usable(*packet_)) {
      if (held_back_) std::swap(held_back_, packet_);
      if (packet_->size == 0) continue;
      const std::intptr_t bytes = packet_->size;
      std::memcpy(static_cast<void*>(&packet_->opaque), &bytes, sizeof bytes);
      if (avcodec_send_packet(codec_.get(), packet_.get()) < 0) note_fault();
      return;
    }
  }
  draining_ = true;
  if (avcodec_send_packet(codec_.get(), nullptr) < 0) note_fault();
}

const AVFrame* StreamDecoder::next(const PacketHandler& other_packet) {
  // More failures in a row than a decoder can hold pictures mean that it is stuck.
  for (int failures = 0; failures < 100;) {
    const int result = avcodec_receive_frame(codec_.get(), frame_.get());
    if (result == AVERROR_EOF || (result == AVERROR(EAGAIN) && draining_)) break;
    if (result == AVERROR(EAGAIN)) {
      feed(other_packet);
      failures = 0;
      continue;
    }
    if (result >= 0 && resumes_at_ticks_) {
      if (frame_->best_effort_timestamp < *resumes_at_ticks_) continue;
      resumes_at_ticks_.reset();
    }
    const bool faulty =
        result < 0 || frame_->decode_error_flags || (frame_->flags & AV_FRAME_FLAG_CORRUPT);
    if (faulty) note_fault();
    if (result >= 0) {
      ++frames_;
      return frame_.get();
    }
    ++failures;
  }
  if (frames_ == 0) sizes_.check(demuxer_.name());
  return nullptr;
}

bool StreamDecoder::ends_early() const {
  if (cut_off_) return true;
  const AVFormatContext& file = demuxer_.context();
  const std::string_view container = file.iformat->name;
  if (container.starts_with("mov")) return packets_ < avformat_index_get_entries_count(stream_);
  // AVI's header counts ticks, and FFmpeg shortens its duration to suit a file that is too small.
  const std::int64_t promised_us = container == "avi"
                                       ? to_microseconds(stream_->nb_frames, stream_->time_base)
                                       : clamp_time(file.duration);
  if (file.duration_estimation_method != AVFMT_DURATION_FROM_STREAM || end_us_ == 0) return false;
  // The last picture may be held for a while, and the header may count a decoder's delay.
  return end_us_ + 250'000 + 3 * end_us_ / std::max<std::int64_t>(packets_, 1) < promised_us;
}

void StreamDecoder::report_faults(const WarningHandler& warn) const {
  const std::string& name = demuxer_.name();
  if (!warn || demuxer_.live()) return;
  if (skipped_ > 0) {
    warn(fmt::format("{}: skipped {} pictures before the first key frame, which cannot be decoded",
                     name, skipped_));
  }
  if (const auto fault = sizes_.fault(); fault && faults_ > 0) {
    warn(fmt::format("{}: {}; they are left out, first near picture {}", name, *fault,
                     first_fault_frame_));
  } else if (ends_early()) {
    warn(fmt::format("{}: the file ends early, after {} pictures; it was probably cut short", name,
                     frames_));
  } else if (faults_ > 0) {
    warn(
        fmt::format("{}: the video is damaged, first near picture {}; pictures may be missing or "
                    "patched up",
                    name, first_fault_frame_));
  } else if (demuxer_.damaged()) {
    warn(fmt::format("{}: the file is damaged or cut short; pictures may be missing", name));
  }
}

}  // namespace kdt
