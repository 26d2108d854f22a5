#include "media/ffmpeg_writer.h"

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "kdt_support/output_file.h"
#include "media/muxer.h"

namespace kdt {
namespace {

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
        drops_banner_(drops_banner) {
    frame_->quality = encoder_->global_quality;
    frame_->sample_aspect_ratio = encoder_->sample_aspect_ratio;
    if (options.kind == ContainerKind::matroska) set_field_order(*frame_, format.field_order);
  }

  void push(Frame frame) override {
    ffmpeg::copy_picture(*frame.picture, *frame_);
    last_pts_ = std::max(av_rescale_q(frame.time_us, ffmpeg::microseconds, encoder_->time_base),
                         last_pts_ + 1);
    frame_->pts = last_pts_;
    durations_[last_pts_] =
        av_rescale_q(frame.duration_us, ffmpeg::microseconds, encoder_->time_base);
    muxer_.write_sound(frame.sound.get(), frame.time_us);
    encode(frame_.get());
  }

  void flush() override {
    encode(nullptr);
    muxer_.finish();
  }

 private:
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

  void encode(const AVFrame* frame) {
    check(avcodec_send_frame(encoder_.get(), frame));
    while (true) {
      const int result = avcodec_receive_packet(encoder_.get(), packet_.get());
      if (result == AVERROR(EAGAIN) || result == AVERROR_EOF) return;
      check(result);
      if (const auto duration = durations_.extract(packet_->pts))
        packet_->duration = duration.mapped();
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
  /// By timestamp, for the frames that are inside the encoder.
  std::map<std::int64_t, std::int64_t> durations_;
  std::int64_t last_pts_ = -1;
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
                                                     .warn = options.warn});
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
  return std::make_unique<FfmpegWriter>(
      path, format, std::move(encoder),
      MuxerOptions{
          .live = options.live, .start_time_us = options.start_time_us, .warn = options.warn});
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

}  // namespace kdt
