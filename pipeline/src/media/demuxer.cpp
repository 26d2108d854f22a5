#include "media/demuxer.h"

#include <cmath>
#include <filesystem>

#include <fmt/core.h>

extern "C" {
#include <libavutil/avstring.h>
}

#include "kdt/error.h"
#include "media/timeline.h"

namespace kdt {
namespace {

constexpr int io_buffer_bytes = 1 << 16;
constexpr const char* playlist_formats = "concat,hls,dash,sdp,imf,vobsub,avisynth,vapoursynth";
/// These would draw any text file as a picture.
constexpr const char* text_formats = "tty,bin,xbin,adf,idf";

int refuse_to_open(AVFormatContext* /*context*/, AVIOContext** /*io*/, const char* /*address*/,
                   int /*flags*/, AVDictionary** /*options*/) {
  return AVERROR(EPERM);
}

bool is_one_of(const AVInputFormat& format, const char* names) {
  return av_match_list(format.name, names, ',') > 0;
}

}  // namespace

void Demuxer::FreeIo::operator()(AVIOContext* io) const {
  av_free(io->buffer);
  avio_context_free(&io);
}

int Demuxer::read_file(void* self, std::uint8_t* into, int bytes) {
  auto& demuxer = *static_cast<Demuxer*>(self);
  try {
    const std::size_t count = demuxer.file_->read_some({into, static_cast<std::size_t>(bytes)});
    return count > 0 ? static_cast<int>(count) : AVERROR_EOF;
  } catch (...) {
    demuxer.read_failure_ = std::current_exception();
    return AVERROR(EIO);
  }
}

std::int64_t Demuxer::seek_file(void* self, std::int64_t offset, int whence) {
  InputFile& file = *static_cast<Demuxer*>(self)->file_;
  if (whence & AVSEEK_SIZE) return file.size().value_or(0);
  return (whence & ~AVSEEK_FORCE) == SEEK_SET && file.seek(offset) ? offset : AVERROR(EINVAL);
}

void Demuxer::rethrow_read_failure() const {
  if (read_failure_) std::rethrow_exception(read_failure_);
  // FFmpeg would skip such a piece of a playlist. A camera stalls, and is connected again.
  if (link_ && !live()) link_->rethrow_refusal();
}

const AVInputFormat* Demuxer::recognise() {
  // The extension only settles close calls, such as between a JPEG picture and a stream of them.
  const std::string hint = "video" + std::filesystem::path(name_).extension().string();
  const AVInputFormat* format = nullptr;
  int score = av_probe_input_buffer2(io_.get(), &format, hint.c_str(), nullptr, 0, 0);
  if (score >= 0 && is_one_of(*format, "image2")) {
    format = nullptr;
    score = av_probe_input_buffer2(io_.get(), &format, "", nullptr, 0, 0);
  }
  rethrow_read_failure();
  if (score < 0 || is_one_of(*format, text_formats)) {
    throw Error(fmt::format("{}: this is not a video file", name_));
  }
  if (is_one_of(*format, playlist_formats)) {
    throw Error(
        fmt::format("{}: this is a playlist, not a video file; name the video itself", name_));
  }
  return format;
}

Demuxer::Demuxer(std::unique_ptr<InputFile> file) : name_(file->name()), file_(std::move(file)) {
  ffmpeg::capture_log();
  const std::string start(file_->peek(8));
  if (start.empty()) throw Error(fmt::format("{}: the file is empty", name_));
  auto* buffer = static_cast<std::uint8_t*>(ffmpeg::allocated(av_malloc(io_buffer_bytes)));
  io_.reset(ffmpeg::allocated(avio_alloc_context(buffer, io_buffer_bytes, 0, this, read_file,
                                                 nullptr, file_->size() ? seek_file : nullptr)));
  const AVInputFormat* format = recognise();

  AVFormatContext* context = ffmpeg::allocated(avformat_alloc_context());
  context->pb = io_.get();
  context->io_open = refuse_to_open;
  ffmpeg::Dictionary options;
  options.set("protocol_whitelist", "none");
  const int result = avformat_open_input(&context, "", format, options.address());
  context_.reset(context);
  rethrow_read_failure();
  if (result >= 0) return;
  if (!is_one_of(*format, "mp4")) {
    throw Error(fmt::format("{}: this is not a video file, or its header is damaged", name_));
  }
  if (!start.ends_with("ftyp")) throw Error(fmt::format("{}: this is not a video file", name_));
  throw Error(
      fmt::format("{}: the MP4 file has no usable index; the recording or copy was probably "
                  "cut short",
                  name_));
}

Demuxer::Demuxer(std::unique_ptr<CameraLink> link)
    : name_(link->name()), link_(std::move(link)), context_(link_->open()) {}

void Demuxer::examine_streams() {
  std::vector<AVDictionary*> options(context_->nb_streams, nullptr);
  for (AVDictionary*& option : options) {
    av_dict_set_int(&option, "max_pixels", std::int64_t{max_picture_side} * max_picture_side, 0);
  }
  {
    // A failure here leaves some stream undescribed, which matters only if it is then decoded.
    const ffmpeg::ErrorWatch watch(context_.get(), errors_);
    avformat_find_stream_info(context_.get(), options.empty() ? nullptr : options.data());
  }
  for (AVDictionary*& option : options) av_dict_free(&option);
  finite_ = context_->duration > 0 || (context_->pb && context_->pb->seekable);
  rethrow_read_failure();
}

// MPEG's clock starts again every 26.5 hours. FFmpeg takes any step back for that, and follows it
// only once; the turn that lies nearest to the packets before is the right one.
void Demuxer::unwrap_times(AVPacket& packet) {
  constexpr int mpeg_clock_bits = 33;
  constexpr std::int64_t turn_ticks = std::int64_t{1} << mpeg_clock_bits;
  // Streams are stored within seconds of each other.
  constexpr std::int64_t agreement_us = 60'000'000;
  const AVStream& stream = *context_->streams[packet.stream_index];
  if (!(context_->iformat->flags & AVFMT_TS_DISCONT) || stream.pts_wrap_bits != mpeg_clock_bits ||
      packet.pts == AV_NOPTS_VALUE)
    return;
  if (!last_us_) agreed_us_ = to_microseconds(packet.pts, stream.time_base);
  const std::int64_t near_ticks = av_rescale_q(agreed_us_, ffmpeg::microseconds, stream.time_base);
  for (std::int64_t* ticks : {&packet.pts, &packet.dts}) {
    if (*ticks == AV_NOPTS_VALUE) continue;
    *ticks -= turn_ticks * std::llround(static_cast<double>(*ticks - near_ticks) / turn_ticks);
  }
  const std::int64_t time_us = to_microseconds(packet.pts, stream.time_base);
  if (last_us_ && std::abs(time_us - *last_us_) < agreement_us) agreed_us_ = time_us;
  last_us_ = time_us;
}

bool Demuxer::read(AVPacket& packet) {
  // The wait goes on through sound, which a camera may still send when its pictures have stopped.
  if (link_ &&
      (packet.size == 0 ||
       context_->streams[packet.stream_index]->codecpar->codec_type == AVMEDIA_TYPE_VIDEO ||
       !live())) {
    link_->restart_timeout();
  }
  av_packet_unref(&packet);
  const ffmpeg::ErrorWatch watch(context_.get(), errors_);
  // Most demuxers find their way again after invalid data.
  for (int attempt = 0; attempt < 1000; ++attempt) {
    const int result = av_read_frame(context_.get(), &packet);
    rethrow_read_failure();
    if (result >= 0) {
      unwrap_times(packet);
      tallies_.resize(context_->nb_streams);
      ++tallies_[packet.stream_index].packets;
      tallies_[packet.stream_index].bytes += packet.size;
      return true;
    }
    if (result == AVERROR_EOF) break;
    if (result == AVERROR(EAGAIN)) continue;
    ++errors_;
    if (result != AVERROR_INVALIDDATA) break;
  }
  return false;
}

std::int64_t Demuxer::bytes_of(int stream, std::int64_t other_bytes) const {
  Tally all;
  for (const Tally& tally : tallies_) {
    all.packets += tally.packets;
    all.bytes += tally.bytes;
  }
  const std::int64_t file_bytes =
      file_ ? file_->size().value_or(file_->position()) - other_bytes : all.bytes;
  if (all.packets == 0) return file_bytes;
  const Tally own = stream < std::ssize(tallies_) ? tallies_[stream] : Tally{};
  return own.bytes + av_rescale(file_bytes - all.bytes, own.packets, all.packets);
}

std::optional<ClockTime> Demuxer::stated_start() const {
  const auto tag = [this](const char* name) {
    const AVDictionaryEntry* entry = av_dict_get(context_->metadata, name, nullptr, 0);
    const std::string_view value = entry ? entry->value : "";
    // FFmpeg 9 joins the values of a tag that an MP4 file has in two places.
    return value.substr(0, value.find(';'));
  };
  // mkvmerge writes the time at which it ran.
  if (tag("encoder").starts_with("libebml")) return std::nullopt;
  const auto created = ClockTime::try_parse(tag("creation_time"));
  if (!created || !is_set(*created)) return std::nullopt;
  // These add the zone. They stay in a copy that is cut, so they count only if they agree.
  for (const char* name : {ffmpeg::clock_tag, "com.apple.quicktime.creationdate"}) {
    const auto exact = ClockTime::try_parse(tag(name));
    if (exact && std::abs(exact->utc_s() - created->utc_s()) <= 1) return exact;
  }
  return created;
}

}  // namespace kdt
