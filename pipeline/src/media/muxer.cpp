#include "media/muxer.h"

#include <algorithm>
#include <cmath>
#include <ctime>

#include <fmt/chrono.h>

#include "kdt_support/output_file.h"

namespace kdt {
namespace {

/// A decoder needs a little sound from before the first picture to start cleanly.
constexpr std::int64_t lead_in_us = 100'000;

bool can_copy(const AVCodecParameters& sound, const AVOutputFormat& container, ContainerKind kind) {
  // Browsers play nothing else in MP4.
  if (kind == ContainerKind::mp4) {
    return sound.codec_id == AV_CODEC_ID_AAC ||
           (sound.codec_id == AV_CODEC_ID_MP3 && sound.sample_rate >= 16000);
  }
  // A camera's G.711 goes in as a Windows codec, which the query leaves out.
  return sound.codec_id == AV_CODEC_ID_PCM_ALAW || sound.codec_id == AV_CODEC_ID_PCM_MULAW ||
         avformat_query_codec(&container, sound.codec_id, FF_COMPLIANCE_NORMAL) == 1;
}

/// Readers of Matroska take Opus's delay off its timestamps, but FFmpeg 5 does not put it on.
std::int64_t missing_delay_us(const AVCodecParameters& sound) {
  if (LIBAVFORMAT_VERSION_MAJOR >= 60 || sound.codec_id != AV_CODEC_ID_OPUS) return 0;
  return av_rescale(sound.initial_padding, 1'000'000, 48'000);
}

/// Exact for the nominal rate, and no finer than uneven times need, so that a night's gap fits.
int mp4_ticks_a_second(Rational rate) {
  constexpr int least = 10'000;
  constexpr int most = 90'000;
  if (rate.numerator < 1 || rate.numerator > most) return most;
  return (least + rate.numerator - 1) / rate.numerator * rate.numerator;
}

std::string iso_time(std::int64_t time_us) {
  return fmt::format("{:%Y-%m-%dT%H:%M:%S}.{:06}Z",
                     fmt::gmtime(static_cast<std::time_t>(time_us / 1'000'000)),
                     time_us % 1'000'000);
}

}  // namespace

void Muxer::Close::operator()(AVFormatContext* context) const {
  avio_closep(&context->pb);
  avformat_free_context(context);
}

void Muxer::check(int result) const {
  if (result >= 0 && context_ && context_->pb) result = context_->pb->error;
  if (result < 0)
    throw Error(fmt::format("{}: cannot write: {}", name_, ffmpeg::error_text(result)));
}

Muxer::Muxer(const std::string& path, const AVCodecParameters& video, const VideoFormat& format,
             const MuxerOptions& options)
    : name_(output_name(path)), kind_(options.kind) {
  ffmpeg::capture_log();
  const std::string address = path == "-" ? "pipe:1" : "file:" + path;
  AVFormatContext* context = nullptr;
  check(avformat_alloc_output_context2(
      &context, nullptr, options.kind == ContainerKind::mp4 ? "mp4" : "matroska", address.c_str()));
  context_.reset(context);

  AVStream* stream = ffmpeg::allocated(avformat_new_stream(context, nullptr));
  check(avcodec_parameters_copy(stream->codecpar, &video));
  stream->time_base = {1, mp4_ticks_a_second(format.frame_rate)};
  stream->avg_frame_rate = ffmpeg::to_av(format.frame_rate);
  stream->sample_aspect_ratio = video.sample_aspect_ratio;
  stream->disposition = AV_DISPOSITION_DEFAULT;
  if (format.sound) {
    for (const auto& track : format.sound->tracks) sound_.push_back(add_sound(track, options));
  }
  for (const Attachment& attachment : options.attachments) add_attachment(attachment);
  check(avio_open(&context->pb, address.c_str(), AVIO_FLAG_WRITE));
  write_header(options);
}

Muxer::SoundOutput Muxer::add_sound(const SoundTracks::Track& track, const MuxerOptions& options) {
  SoundOutput output{.source_time_base = track.time_base};
  if (!can_copy(*track.parameters, *context_->oformat, options.kind)) {
    output.transcoder = SoundTranscoder::create(track);
    if (!output.transcoder) {
      if (options.warn) {
        options.warn(
            fmt::format("{}: a sound track is left out, because FFmpeg cannot decode its "
                        "codec ({})",
                        name_, avcodec_get_name(track.parameters->codec_id)));
      }
      return output;
    }
  }
  output.stream = ffmpeg::allocated(avformat_new_stream(context_.get(), nullptr));
  AVCodecParameters* parameters = output.stream->codecpar;
  check(output.transcoder
            ? avcodec_parameters_from_context(parameters, &output.transcoder->encoder())
            : avcodec_parameters_copy(parameters, track.parameters.get()));
  parameters->codec_tag = 0;
  output.stream->time_base = {1, parameters->sample_rate};
  if (!track.language.empty()) {
    av_dict_set(&output.stream->metadata, "language", track.language.c_str(), 0);
  }
  return output;
}

void Muxer::add_attachment(const Attachment& attachment) {
  AVStream* stream = ffmpeg::allocated(avformat_new_stream(context_.get(), nullptr));
  AVCodecParameters& file = *stream->codecpar;
  file.codec_type = AVMEDIA_TYPE_ATTACHMENT;
  file.extradata = static_cast<std::uint8_t*>(
      ffmpeg::allocated(av_mallocz(attachment.bytes.size() + AV_INPUT_BUFFER_PADDING_SIZE)));
  file.extradata_size = static_cast<int>(attachment.bytes.size());
  std::ranges::copy(attachment.bytes, file.extradata);
  av_dict_set(&stream->metadata, "filename", attachment.name.c_str(), 0);
  av_dict_set(&stream->metadata, "mimetype", attachment.media_type.c_str(), 0);
}

void Muxer::set_start_time(const MuxerOptions& options) {
  const std::optional<ClockTime>& clock = options.clock;
  const bool dated = clock && clock->has_date;
  const auto time_us = dated ? std::optional<std::int64_t>(std::llround(clock->utc_s() * 1e6))
                             : options.start_time_us;
  if (!time_us || *time_us < 0) return;
  av_dict_set(&context_->metadata, "creation_time", iso_time(*time_us).c_str(), 0);
  // MP4's creation time has only whole seconds.
  if (dated &&
      (clock->utc_offset_min != 0 || (kind_ == ContainerKind::mp4 && *time_us % 1'000'000 != 0)))
    av_dict_set(&context_->metadata, ffmpeg::clock_tag, clock->iso_text().c_str(), 0);
}

void Muxer::write_header(const MuxerOptions& options) {
  context_->flags |= AVFMT_FLAG_BITEXACT;
  set_start_time(options);
  const std::string own_tags =
      av_dict_get(context_->metadata, ffmpeg::clock_tag, nullptr, 0) ? "+use_metadata_tags" : "";
  if (options.live) {
    context_->flush_packets = 1;
    context_->max_interleave_delta = 300'000;
  }
  ffmpeg::Dictionary settings;
  if (options.kind == ContainerKind::matroska) {
    // Sound that starts before the first picture would otherwise delay the video.
    settings.set("avoid_negative_ts", "disabled");
    settings.set("cluster_time_limit", options.live ? "900" : "30000");
  } else if (options.live || !context_->pb->seekable) {
    settings.set("movflags", "+empty_moov+delay_moov+default_base_moof" + own_tags);
    settings.set("frag_duration", "900000");
  } else {
    settings.set("movflags", "+faststart" + own_tags);
  }
  check(avformat_write_header(context_.get(), settings.address()));
  // A file that is killed at once should still say what it is.
  if (!options.attachments.empty()) avio_flush(context_->pb);
}

void Muxer::write_video(AVPacket& packet, AVRational time_base) {
  packet.stream_index = 0;
  av_packet_rescale_ts(&packet, time_base, context_->streams[0]->time_base);
  // Two frames may round to the same tick.
  if (last_video_dts_ != AV_NOPTS_VALUE && packet.dts <= last_video_dts_) {
    packet.dts = last_video_dts_ + 1;
    packet.pts = std::max(packet.pts, packet.dts);
  }
  last_video_dts_ = packet.dts;
  check(av_interleaved_write_frame(context_.get(), &packet));
}

void Muxer::write_sound_packet(SoundOutput& output, AVPacket& packet, AVRational time_base) {
  packet.dts = packet.pts;
  av_packet_rescale_ts(&packet, time_base, output.stream->time_base);
  // Sound overlaps itself where recordings were joined.
  if (output.last_time != AV_NOPTS_VALUE && packet.pts <= output.last_time) return;
  // A gap that is too long for one step is bridged by a moment of the sound that follows it.
  while (kind_ == ContainerKind::mp4 && output.last_time != AV_NOPTS_VALUE &&
         packet.pts - output.last_time > longest_mp4_step_ticks) {
    const ffmpeg::PacketPtr copy(ffmpeg::allocated(av_packet_clone(&packet)));
    copy->pts = copy->dts = output.last_time += longest_mp4_step_ticks;
    send_sound(output, *copy);
  }
  // MP4 would hide a last packet that has no duration.
  if (packet.duration <= 0 && output.last_time != AV_NOPTS_VALUE) {
    packet.duration =
        std::min<std::int64_t>(packet.pts - output.last_time, output.stream->time_base.den / 10);
  }
  output.last_time = packet.pts;
  send_sound(output, packet);
}

void Muxer::send_sound(const SoundOutput& output, AVPacket& packet) {
  packet.stream_index = output.stream->index;
  packet.flags = AV_PKT_FLAG_KEY;
  const int result = av_interleaved_write_frame(context_.get(), &packet);
  // The muxer refuses a damaged packet, which is no reason to lose the pictures.
  check(result == AVERROR_INVALIDDATA ? 0 : result);
}

SoundTranscoder::Output Muxer::transcoded_into(SoundOutput& output) {
  return [this, &output](AVPacket& packet) {
    write_sound_packet(output, packet, output.transcoder->encoder().time_base);
  };
}

void Muxer::write_sound(const Sound* sound, std::int64_t frame_time_us) {
  if (!sound) return;
  for (const Sound::Packet& packet : sound->packets) {
    if (packet.track >= std::ssize(sound_) || !sound_[packet.track].stream) continue;
    SoundOutput& output = sound_[packet.track];
    const std::int64_t time_us = frame_time_us + packet.offset_us;
    const std::int64_t duration_us =
        av_rescale_q(packet.data->duration, output.source_time_base, ffmpeg::microseconds);
    if (duration_us < -lead_in_us - time_us) continue;
    if (output.transcoder) {
      output.transcoder->push(*packet.data, time_us, transcoded_into(output));
    } else {
      const ffmpeg::PacketPtr copy(ffmpeg::allocated(av_packet_clone(packet.data.get())));
      copy->pts = time_us + missing_delay_us(*output.stream->codecpar);
      copy->duration = duration_us;
      write_sound_packet(output, *copy, ffmpeg::microseconds);
    }
  }
}

void Muxer::end_cluster() {
  // The first empties the queue that orders pictures and sound, and the second the muxer's own.
  check(av_interleaved_write_frame(context_.get(), nullptr));
  check(av_write_frame(context_.get(), nullptr));
  avio_flush(context_->pb);
  check(0);
}

void Muxer::finish() {
  for (SoundOutput& output : sound_) {
    if (output.transcoder) output.transcoder->flush(transcoded_into(output));
  }
  check(av_write_trailer(context_.get()));
  check(avio_closep(&context_->pb));
}

}  // namespace kdt
