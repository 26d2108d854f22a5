#include "media/ffmpeg_reader.h"

#include <deque>
#include <limits>
#include <utility>

#include <fmt/core.h>

extern "C" {
#include <libavutil/time.h>
}

#include "media/picture_converter.h"
#include "media/sound.h"
#include "media/stream_decoder.h"
#include "media/timeline.h"

namespace kdt {
namespace {

constexpr std::int64_t for_ever = std::numeric_limits<std::int64_t>::max();

#if LIBAVUTIL_VERSION_INT >= AV_VERSION_INT(58, 7, 100)
bool is_key(const AVFrame& frame) { return frame.flags & AV_FRAME_FLAG_KEY; }
bool is_interlaced(const AVFrame& frame) { return frame.flags & AV_FRAME_FLAG_INTERLACED; }
bool is_top_first(const AVFrame& frame) { return frame.flags & AV_FRAME_FLAG_TOP_FIELD_FIRST; }
std::int64_t duration_ticks(const AVFrame& frame) { return frame.duration; }
#else
bool is_key(const AVFrame& frame) { return frame.key_frame; }
bool is_interlaced(const AVFrame& frame) { return frame.interlaced_frame; }
bool is_top_first(const AVFrame& frame) { return frame.top_field_first; }
std::int64_t duration_ticks(const AVFrame& frame) { return frame.pkt_duration; }
#endif

Orientation orientation_of(const AVStream& stream, const AVFrame& frame) {
#if LIBAVFORMAT_VERSION_INT >= AV_VERSION_INT(60, 15, 100)
  const AVPacketSideData* side =
      av_packet_side_data_get(stream.codecpar->coded_side_data, stream.codecpar->nb_coded_side_data,
                              AV_PKT_DATA_DISPLAYMATRIX);
  const std::uint8_t* matrix = side ? side->data : nullptr;
#else
  const std::uint8_t* matrix = av_stream_get_side_data(&stream, AV_PKT_DATA_DISPLAYMATRIX, nullptr);
#endif
  const AVFrameSideData* own = av_frame_get_side_data(&frame, AV_FRAME_DATA_DISPLAYMATRIX);
  if (!matrix && own) matrix = own->data;
  return Orientation::from_matrix(reinterpret_cast<const std::int32_t*>(matrix));
}

FieldOrder field_order_of(const AVFrame& frame, Orientation orientation) {
  if (!is_interlaced(frame) || orientation.transpose) return FieldOrder::progressive;
  return is_top_first(frame) != orientation.mirror_y ? FieldOrder::top_first
                                                     : FieldOrder::bottom_first;
}

bool is_plausible_rate(AVRational rate) {
  return rate.num > 0 && rate.den > 0 && av_q2d(rate) <= 1000;
}

/// A bare stream of pictures. FFmpeg makes up timestamps for it.
bool lacks_timestamps(const AVInputFormat& container) {
  const std::string_view name = container.name;
  // FFmpeg 5 does not flag H.264 and HEVC.
  return (container.flags & AVFMT_NOTIMESTAMPS) || name.ends_with("_pipe") || name == "mpjpeg" ||
         name == "h264" || name == "hevc";
}

std::vector<std::string> sentences_about(const TimeFaults& faults) {
  std::vector<std::string> sentences;
  if (faults.steps_back > 0) {
    sentences.push_back(
        fmt::format("{} of its timestamps repeat or go back; those pictures were given new times",
                    faults.steps_back));
  }
  if (faults.strays > 0) {
    sentences.push_back(
        fmt::format("{} of its timestamps do not fit between their neighbours; those pictures were "
                    "given new times",
                    faults.strays));
  }
  if (faults.jumps > 0) {
    sentences.push_back(
        fmt::format("the pictures' clock jumps ahead by {:.1f} s, which the sound or the other "
                    "pictures do not bear out; time runs on without the jump",
                    faults.jumps_us / 1e6));
  }
  if (faults.gaps > 0) {
    sentences.push_back(
        fmt::format("it has no pictures for {:.1f} s from {:.1f} s on{}; if no time passed there, "
                    "--rate counts frames instead",
                    faults.longest_gap_us / 1e6, faults.longest_gap_at_us / 1e6,
                    faults.gaps > 1 ? fmt::format(", the longest of {} gaps", faults.gaps) : ""));
  }
  return sentences;
}

class FfmpegReader final : public VideoSource {
 public:
  FfmpegReader(std::unique_ptr<Demuxer> demuxer, const ReadOptions& options,
               const VideoFormat* like)
      : demuxer_(std::move(demuxer)),
        warn_(options.warn),
        told_rate_(options.frame_rate),
        stamped_(!told_rate_ && !lacks_timestamps(*demuxer_->context().iformat)),
        decoder_(*demuxer_, options.threads),
        sound_(demuxer_->context(), options.sound && !told_rate_),
        first_(decode_first()),
        stored_width_(first_->width),
        stored_height_(first_->height),
        orientation_(orientation_of(decoder_.stream(), *first_)),
        format_(like ? *like : describe(*first_)),
        converter_(orientation_.transpose ? format_.height : format_.width,
                   orientation_.transpose ? format_.width : format_.height, format_.colour,
                   orientation_),
        timeline_(format_.frame_rate, to_microseconds(1, decoder_.stream().time_base),
                  demuxer_->context().iformat->flags & AVFMT_TS_DISCONT) {
    format_.sound = sound_.tracks();
    if (told_rate_ && options.sound && count_sound_tracks(demuxer_->context()) > 0)
      warn("its sound would not keep pace with another frame rate, and is left out");
    first_stamp_us_ = unplaced_.emplace_back(take(*first_)).stamp_us;
    ahead_ = place_next();
  }

  const VideoFormat& format() const override { return format_; }

  SourceInfo info() const override {
    const AVFormatContext& file = demuxer_->context();
    const AVStream& stream = decoder_.stream();
    const char* pixels = av_get_pix_fmt_name(static_cast<AVPixelFormat>(stream.codecpar->format));
    const std::int64_t duration_us = stream.duration > 0
                                         ? to_microseconds(stream.duration, stream.time_base)
                                         : std::max<std::int64_t>(file.duration, 0);
    SourceInfo info{
        .container = file.iformat->long_name ? file.iformat->long_name : file.iformat->name,
        .codec = avcodec_get_name(stream.codecpar->codec_id),
        .pixel_format = pixels ? pixels : "",
        .sound_tracks = count_sound_tracks(file),
        .expected_duration_us =
            told_rate_ ? frame_time_us(stream.nb_frames, *told_rate_) : duration_us,
        .video_bytes = demuxer_->bytes_of(stream.index),
        .live = demuxer_->live(),
        .first_timestamp_us = first_stamp_us_};
    info.set_clock(recorder_clock_ ? recorder_clock_ : demuxer_->stated_start());
    return info;
  }

  std::optional<Frame> next() override {
    if (demuxer_->live()) return next_at_once();
    skip_unwanted();
    return next_with_duration();
  }

  void skip_to(std::int64_t time_us) override { wanted_us_ = time_us; }

 private:
  /// A picture whose time is not decided yet.
  struct Unplaced {
    Frame frame;
    std::optional<std::int64_t> stamp_us;
    std::int64_t stated_duration_us = 0;
  };

  const AVFrame* decode() {
    return decoder_.next([this](const AVPacket& packet) { sound_.offer(packet); });
  }

  const AVFrame* decode_first() {
    if (const AVFrame* frame = decode()) {
      ffmpeg::check_picture_size(demuxer_->name(), frame->width, frame->height);
      return frame;
    }
    if (demuxer_->live())
      throw Error(fmt::format("{}: it answers but sends no picture", demuxer_->name()));
    throw Error(
        fmt::format("{}: there is no picture in it that can be decoded; it is damaged, or "
                    "not a video file",
                    demuxer_->name()));
  }

  std::optional<Rational> known_rate() const {
    if (told_rate_) return told_rate_;
    AVFormatContext& file = demuxer_->context();
    const AVRational rate = lacks_timestamps(*file.iformat)
                                ? decoder_.stated_rate()
                                : av_guess_frame_rate(&file, &decoder_.stream(), nullptr);
    if (is_plausible_rate(rate)) return ffmpeg::from_av(rate);
    if (lacks_timestamps(*file.iformat)) return std::nullopt;
    const AVRational average = decoder_.stream().avg_frame_rate;
    return is_plausible_rate(average) ? std::optional(ffmpeg::from_av(average)) : std::nullopt;
  }

  VideoFormat describe(const AVFrame& first) const {
    VideoFormat format{.width = first.width,
                       .height = first.height,
                       .frame_rate = known_rate().value_or(Rational{25, 1}),
                       .colour = colour_of(first),
                       .field_order = field_order_of(first, orientation_)};
    AVRational aspect = decoder_.stream().sample_aspect_ratio;
    if (aspect.num <= 0 || aspect.den <= 0) aspect = first.sample_aspect_ratio;
    if (aspect.num > 0 && aspect.den > 0) {
      av_reduce(&format.pixel_aspect.numerator, &format.pixel_aspect.denominator, aspect.num,
                aspect.den, 65535);
    }
    if (orientation_.transpose) {
      std::swap(format.width, format.height);
      std::swap(format.pixel_aspect.numerator, format.pixel_aspect.denominator);
    }
    return format;
  }

  void warn(const std::string& message) const {
    if (warn_) warn_(fmt::format("{}: {}", demuxer_->name(), message));
  }

  std::shared_ptr<const Picture> convert(const AVFrame& decoded) {
    if (!resized_ && (decoded.width != stored_width_ || decoded.height != stored_height_)) {
      resized_ = true;
      warn(fmt::format("the size changes to {}x{} at picture {}; all are scaled to {}x{}",
                       decoded.width, decoded.height, count_, format_.width, format_.height));
    }
    try {
      return std::make_shared<Picture>(converter_.convert(decoded));
    } catch (const Error& error) {
      throw Error(fmt::format("{}: {}", demuxer_->name(), error.what()));
    }
  }

  /// A stream of bare pictures is timed as it arrives. Those that come in a bunch, as they do after
  /// connecting, are kept apart.
  std::int64_t arrival_stamp_us() {
    const std::int64_t shortest_us = frame_time_us(1, format_.frame_rate) / 4;
    arrival_us_ = std::max(av_gettime_relative(), arrival_us_ + shortest_us);
    return arrival_us_;
  }

  /// Each picture of a Dahua recorder's file has the date and time, in no stated zone.
  void note_recorder_clock(std::int64_t stamp_us) {
    const ClockTime clock{stamp_us / 1e6, true};
    if (std::string_view(demuxer_->context().iformat->name) == "dhav" && is_set(clock))
      recorder_clock_ = clock;
  }

  Unplaced take(const AVFrame& decoded) {
    const AVRational time_base = decoder_.stream().time_base;
    std::optional<std::int64_t> stamp_us;
    if (decoded.best_effort_timestamp != AV_NOPTS_VALUE) {
      stamp_us = to_microseconds(decoded.best_effort_timestamp, time_base);
      if (count_ == 0) note_recorder_clock(*stamp_us);
    }
    if (!stamped_)
      stamp_us = demuxer_->live() && !told_rate_ ? std::optional(arrival_stamp_us()) : std::nullopt;
    if (count_ == 1 && !stamp_us && !known_rate() && !demuxer_->live()) {
      warn(
          "it has no timestamps and no frame rate; assuming 25 frames a second, unless --rate "
          "gives another");
    }
    return {{.picture = convert(decoded),
             .index = count_++,
             .colour = format_.colour,
             .coded_bytes = StreamDecoder::packet_bytes(decoded),
             .key = is_key(decoded)},
            stamp_us,
            stamped_ ? to_microseconds(duration_ticks(decoded), time_base) : 0};
  }

  void decode_ahead(std::size_t frames) {
    while (unplaced_.size() < frames) {
      const AVFrame* decoded = decode();
      if (!decoded) return;
      unplaced_.push_back(take(*decoded));
    }
  }

  /// Only a stamp that surprises makes a file's reading look ahead. A camera's never does.
  std::optional<Frame> place_next() {
    decode_ahead(1);
    if (unplaced_.empty()) return std::nullopt;
    Unplaced next = std::move(unplaced_.front());
    unplaced_.pop_front();
    TimeEvidence evidence;
    std::vector<std::optional<std::int64_t>> later_us;
    if (demuxer_->live()) {
      const std::int64_t now_us = av_gettime_relative();
      evidence.waited_us = now_us - std::exchange(placed_at_us_, now_us);
    } else if (const std::size_t wanted = timeline_.frames_to_judge(next.stamp_us); wanted > 0) {
      decode_ahead(wanted);
      for (const Unplaced& later : unplaced_) later_us.push_back(later.stamp_us);
      evidence = {later_us, sound_.latest_us()};
    }
    next.frame.time_us = timeline_.place(next.stamp_us, evidence);
    next.frame.duration_us = timeline_.last_duration_us(next.stated_duration_us);
    return std::move(next.frame);
  }

  void skip_unwanted() {
    if (!stamped_ || !ahead_ || ahead_->time_us >= wanted_us_ || !unplaced_.empty() ||
        !decoder_.skip_towards(timeline_.stamp_at(wanted_us_)))
      return;
    sound_.clear();
    timeline_.resume();
    ahead_ = place_next();
  }

  /// A camera's frame is not held back to learn how long it lasts.
  std::optional<Frame> next_at_once() {
    std::optional<Frame> frame = ahead_ ? std::exchange(ahead_, std::nullopt) : place_next();
    if (frame) frame->sound = sound_.take(frame->time_us + timeline_.sound_origin_us(), for_ever);
    return frame;
  }

  std::optional<Frame> next_with_duration() {
    std::optional<Frame> frame = std::exchange(ahead_, std::nullopt);
    if (!frame) return std::nullopt;
    const std::int64_t earlier_origin_us = timeline_.sound_origin_us();
    ahead_ = place_next();
    const std::int64_t origin_us = timeline_.sound_origin_us();
    if (origin_us != earlier_origin_us) sound_.follow_clock_reset(origin_us - earlier_origin_us);
    if (ahead_) {
      frame->duration_us = ahead_->time_us - frame->time_us;
    } else {
      report_faults();
    }
    frame->sound =
        sound_.take(frame->time_us + origin_us, ahead_ ? ahead_->time_us + origin_us : for_ever);
    return frame;
  }

  void report_faults() const {
    decoder_.report_faults(warn_);
    for (const std::string& sentence : sentences_about(timeline_.faults())) warn(sentence);
    if (sound_.overflowed()) warn("a long stretch of sound without pictures was cut short");
  }

  std::unique_ptr<Demuxer> demuxer_;
  WarningHandler warn_;
  std::optional<Rational> told_rate_;
  /// Whether the file's own timestamps count.
  bool stamped_;
  StreamDecoder decoder_;
  SoundCollector sound_;
  /// Valid only during construction.
  const AVFrame* first_;
  int stored_width_;
  int stored_height_;
  Orientation orientation_;
  VideoFormat format_;
  PictureConverter converter_;
  Timeline timeline_;
  std::deque<Unplaced> unplaced_;
  std::optional<Frame> ahead_;
  std::optional<std::int64_t> first_stamp_us_;
  std::optional<ClockTime> recorder_clock_;
  std::int64_t wanted_us_ = 0;
  std::int64_t placed_at_us_ = 0;
  std::int64_t count_ = 0;
  std::int64_t arrival_us_ = 0;
  bool resized_ = false;
};

}  // namespace

std::unique_ptr<VideoSource> read_with_ffmpeg(std::unique_ptr<Demuxer> demuxer,
                                              const ReadOptions& options, const VideoFormat* like) {
  return std::make_unique<FfmpegReader>(std::move(demuxer), options, like);
}

}  // namespace kdt
