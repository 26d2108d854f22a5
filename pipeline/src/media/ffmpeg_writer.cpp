#include "media/ffmpeg_writer.h"

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "kdt_support/output_file.h"
#include "media/demuxer.h"
#include "media/muxer.h"

namespace kdt {
namespace {

constexpr std::int64_t long_gap_s = 60;
/// What the encoder sees of a long gap: 40 ms.
constexpr std::int64_t shown_gap_ticks = 3600;

ffmpeg::CodecPtr make_encoder(const std::string& path, const char* codec_name,
                              const VideoFormat& format, int threads) {
  ffmpeg::capture_log();
  const AVCodec* codec = avcodec_find_encoder_by_name(codec_name);
  if (!codec) {
    throw Error(fmt::format("{}: the installed FFmpeg has no {} encoder; write a .y4m file instead",
                            output_name(path), codec_name));
  }
  ffmpeg::CodecPtr encoder(ffmpeg::allocated(avcodec_alloc_context3(codec)));
  ffmpeg::describe_pictures(format, *encoder);
  encoder->time_base = {1, 90'000};
  encoder->thread_count = threads;
  encoder->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
  return encoder;
}

void set_field_order(AVFrame& frame, FieldOrder order) {
#if LIBAVUTIL_VERSION_INT >= AV_VERSION_INT(58, 7, 100)
  if (order != FieldOrder::progressive) frame.flags |= AV_FRAME_FLAG_INTERLACED;
  if (order == FieldOrder::top_first) frame.flags |= AV_FRAME_FLAG_TOP_FIELD_FIRST;
#else
  frame.interlaced_frame = order != FieldOrder::progressive;
  frame.top_field_first = order == FieldOrder::top_first;
#endif
}

/// x264 puts 700 bytes of text about its settings in front of the first picture.
void drop_banner(AVPacket& packet) {
  using namespace std::string_view_literals;
  const std::string_view bytes(reinterpret_cast<const char*>(packet.data), packet.size);
  const std::size_t text = bytes.substr(0, 64).find("x264 - core");
  const std::size_t next_unit = bytes.find("\0\0\1"sv, text);
  if (next_unit == std::string_view::npos) return;
  packet.data += next_unit;
  packet.size -= static_cast<int>(next_unit);
}

class FfmpegWriter final : public Sink<Frame> {
 public:
  FfmpegWriter(const std::string& path, const VideoFormat& format, ffmpeg::CodecPtr encoder,
               const MuxerOptions& options, bool drops_banner = false)
      : name_(output_name(path)),
        encoder_(std::move(encoder)),
        frame_(ffmpeg::make_picture_frame(encoder_->width, encoder_->height)),
        muxer_(path, *open_encoder(), format, options),
        drops_banner_(drops_banner),
        is_mp4_(options.kind == ContainerKind::mp4) {
    frame_->quality = encoder_->global_quality;
    frame_->sample_aspect_ratio = encoder_->sample_aspect_ratio;
    if (options.kind == ContainerKind::matroska) set_field_order(*frame_, format.field_order);
    if (is_mp4_) {
      longest_step_ticks_ =
          av_rescale_q(longest_mp4_step_ticks, muxer_.video_time_base(), encoder_->time_base);
    }
  }

  void push(Frame frame) override {
    const std::int64_t pts = std::max(
        av_rescale_q(frame.time_us, ffmpeg::microseconds, encoder_->time_base), last_pts_ + 1);
    // The last picture is shown again where a gap is too long for one step.
    while (last_pts_ >= 0 && pts - last_pts_ > longest_step_ticks_) {
      const std::int64_t again_pts = last_pts_ + longest_step_ticks_;
      encode_at(again_pts, pts - again_pts);
    }
    ffmpeg::copy_picture(*frame.picture, *frame_);
    muxer_.write_sound(frame.sound.get(), frame.time_us);
    encode_at(pts, av_rescale_q(frame.duration_us, ffmpeg::microseconds, encoder_->time_base));
  }

  void flush() override {
    encode(nullptr);
    muxer_.finish();
  }

 private:
  struct Timing {
    std::int64_t duration_ticks = 0;
    std::int64_t hidden_ticks = 0;
  };

  void check(int result) const {
    if (result >= 0) return;
    throw Error(fmt::format("{}: the {} encoder failed: {}", name_, encoder_->codec->name,
                            ffmpeg::error_text(result)));
  }

  ffmpeg::ParametersPtr open_encoder() {
    check(avcodec_open2(encoder_.get(), encoder_->codec, nullptr));
    ffmpeg::ParametersPtr parameters(ffmpeg::allocated(avcodec_parameters_alloc()));
    check(avcodec_parameters_from_context(parameters.get(), encoder_.get()));
    return parameters;
  }

  void encode_at(std::int64_t pts, std::int64_t duration) {
    // Readers distrust a picture that is reordered across hours. So the encoder is not shown a long
    // gap, and a key frame keeps the two sides apart.
    const bool after_gap = is_mp4_ && pts - last_pts_ > long_gap_s * encoder_->time_base.den;
    if (after_gap) hidden_ticks_ += pts - last_pts_ - shown_gap_ticks;
    frame_->pict_type = after_gap ? AV_PICTURE_TYPE_I : AV_PICTURE_TYPE_NONE;
    last_pts_ = pts;
    frame_->pts = pts - hidden_ticks_;
    timings_[frame_->pts] = {std::min(duration, longest_step_ticks_), hidden_ticks_};
    encode(frame_.get());
  }

  void encode(const AVFrame* frame) {
    check(avcodec_send_frame(encoder_.get(), frame));
    while (true) {
      const int result = avcodec_receive_packet(encoder_.get(), packet_.get());
      if (result == AVERROR(EAGAIN) || result == AVERROR_EOF) return;
      check(result);
      if (const auto timing = timings_.extract(packet_->pts)) {
        packet_->duration = timing.mapped().duration_ticks;
        packet_->pts += timing.mapped().hidden_ticks;
        packet_->dts += timing.mapped().hidden_ticks;
      }
      if (drops_banner_) drop_banner(*packet_);
      muxer_.write_video(*packet_, encoder_->time_base);
    }
  }

  std::string name_;
  ffmpeg::CodecPtr encoder_;
  ffmpeg::FramePtr frame_;
  ffmpeg::PacketPtr packet_ = ffmpeg::make_packet();
  Muxer muxer_;
  bool drops_banner_;
  bool is_mp4_;
  /// By timestamp, for the frames that are inside the encoder.
  std::map<std::int64_t, Timing> timings_;
  /// The long gaps so far.
  std::int64_t hidden_ticks_ = 0;
  std::int64_t last_pts_ = -1;
  std::int64_t longest_step_ticks_ = INT64_MAX;
};

}  // namespace

std::unique_ptr<Sink<Frame>> write_mp4(const std::string& path, const VideoFormat& format,
                                       const WriteOptions& options) {
  ffmpeg::CodecPtr encoder = make_encoder(path, "libx264", format, options.threads);
  // H.264 in 4:2:0 has no odd sizes.
  encoder->width += encoder->width % 2;
  encoder->height += encoder->height % 2;
  if (options.warn && (encoder->width != format.width || encoder->height != format.height)) {
    options.warn(
        fmt::format("{}: H.264 needs even sizes, so the edge is repeated to make {}x{}; "
                    ".mkv keeps the size",
                    output_name(path), encoder->width, encoder->height));
  }
  av_opt_set(encoder->priv_data, "preset", options.preset.c_str(), 0);
  av_opt_set_double(encoder->priv_data, "crf", options.crf, 0);
  if (options.live) av_opt_set(encoder->priv_data, "tune", "zerolatency", 0);
  return std::make_unique<FfmpegWriter>(path, format, std::move(encoder),
                                        MuxerOptions{.kind = ContainerKind::mp4,
                                                     .live = options.live,
                                                     .start_time_us = options.start_time_us,
                                                     .warn = options.warn,
                                                     .clock = options.clock});
}

std::unique_ptr<Sink<Frame>> write_lossless_mkv(const std::string& path, const VideoFormat& format,
                                                const WriteOptions& options) {
  ffmpeg::CodecPtr encoder = make_encoder(path, "ffv1", format, options.threads);
  // Version 3 has checksums and threads, but its slices lose chroma samples at odd and tiny sizes.
  const bool sliceable = format.width % 4 == 0 && format.height % 4 == 0 &&
                         std::min(format.width, format.height) >= 32;
  encoder->level = sliceable ? 3 : 1;
  constexpr std::array field_orders{AV_FIELD_PROGRESSIVE, AV_FIELD_TB, AV_FIELD_BT};
  encoder->field_order = field_orders[static_cast<int>(format.field_order)];
  return std::make_unique<FfmpegWriter>(path, format, std::move(encoder),
                                        MuxerOptions{.live = options.live,
                                                     .start_time_us = options.start_time_us,
                                                     .warn = options.warn,
                                                     .clock = options.clock});
}

bool has_encoder(const std::string& name) { return avcodec_find_encoder_by_name(name.c_str()); }

std::unique_ptr<Sink<Frame>> write_for_comparison(const std::string& path,
                                                  const VideoFormat& format,
                                                  const std::string& encoder_name,
                                                  const std::string& settings) {
  ffmpeg::CodecPtr encoder = make_encoder(path, encoder_name.c_str(), format, 1);
  av_reduce(&encoder->time_base.num, &encoder->time_base.den, format.frame_rate.denominator,
            format.frame_rate.numerator, 65535);
  ffmpeg::Dictionary options;
  if (av_dict_parse_string(options.address(), settings.c_str(), "=", " ", 0) < 0 ||
      av_opt_set_dict2(encoder.get(), options.address(), AV_OPT_SEARCH_CHILDREN) < 0 ||
      av_dict_count(*options.address()) > 0) {
    throw Error(
        fmt::format("the installed {} does not take the settings {}", encoder_name, settings));
  }
  return std::make_unique<FfmpegWriter>(path, format, std::move(encoder), MuxerOptions{}, true);
}

void copy_into_matroska(const std::string& from, const std::string& to, const VideoFormat& format) {
  Demuxer demuxer(std::make_unique<InputFile>(from));
  // Finds the codec's header, which Matroska needs and a bare stream has among its packets.
  demuxer.examine_streams();
  if (demuxer.context().nb_streams == 0) throw Error(from + ": it holds no video");
  const AVStream& stream = *demuxer.context().streams[0];
  stream.codecpar->codec_tag = 0;
  Muxer muxer(to, *stream.codecpar, format, {});
  const ffmpeg::PacketPtr packet = ffmpeg::make_packet();
  while (demuxer.read(*packet)) muxer.write_video(*packet, stream.time_base);
  muxer.finish();
}

}  // namespace kdt
