#include "media/container.h"

#include <algorithm>
#include <filesystem>
#include <limits>

#include <fmt/core.h>

extern "C" {
#include <libavutil/parseutils.h>
}

#include "core/output_file.h"
#include "media/demuxer.h"
#include "media/muxer.h"
#include "media/timeline.h"

namespace kdt {
namespace {

constexpr std::uint32_t four_cc = MKTAG('K', 'D', 'T', '1');
/// Matroska may pad the codec's header with a zero, so this byte marks where it ends.
constexpr std::uint8_t header_end = 0x80;
constexpr std::int64_t rounding_us = 500;

ffmpeg::ParametersPtr describe_track(const VideoFormat& format,
                                     std::span<const std::uint8_t> header) {
  ffmpeg::ParametersPtr track(ffmpeg::allocated(avcodec_parameters_alloc()));
  track->codec_type = AVMEDIA_TYPE_VIDEO;
  track->codec_tag = four_cc;
  track->width = format.width;
  track->height = format.height;
  track->extradata_size = static_cast<int>(header.size() + 1);
  track->extradata = static_cast<std::uint8_t*>(
      ffmpeg::allocated(av_mallocz(track->extradata_size + AV_INPUT_BUFFER_PADDING_SIZE)));
  *std::ranges::copy(header, track->extradata).out = header_end;
  return track;
}

std::span<AVStream*> streams_of(const Demuxer& demuxer) {
  return {demuxer.context().streams, demuxer.context().nb_streams};
}

AVStream* find_kdt_track(const Demuxer& demuxer) {
  for (AVStream* stream : streams_of(demuxer)) {
    if (stream->codecpar->codec_tag == four_cc) return stream;
  }
  return nullptr;
}

AVStream& kdt_track(const Demuxer& demuxer) {
  if (AVStream* track = find_kdt_track(demuxer)) return *track;
  throw Error(fmt::format("{}: this is not a .kdt file, or its header is damaged", demuxer.name()));
}

/// Where the track ends, if the file was finished.
std::optional<std::int64_t> stated_end_us(const AVStream& track) {
  const AVDictionaryEntry* tag = av_dict_get(track.metadata, "DURATION", nullptr, 0);
  std::int64_t end_us = 0;
  if (!tag || av_parse_time(&end_us, tag->value, 1) < 0) return std::nullopt;
  return clamp_time(end_us);
}

}  // namespace

struct ContainerWriter::State {
  std::string name;
  Muxer muxer;
  ffmpeg::PacketPtr packet = ffmpeg::make_packet();
};

ContainerWriter::ContainerWriter(const std::string& path, const VideoFormat& format,
                                 std::span<const std::uint8_t> codec_header,
                                 const ContainerOptions& options)
    : state_(std::make_unique<State>(
          State{output_name(path), Muxer(path, *describe_track(format, codec_header), format,
                                         {.live = options.live,
                                          .start_time_us = options.start_time_us,
                                          .warn = options.warn})})) {}

ContainerWriter::~ContainerWriter() = default;

void ContainerWriter::push(ContainerPacket packet) {
  if (packet.bytes.empty() || packet.bytes.size() > max_element_bytes) {
    throw Error(fmt::format("{}: a packet of {} bytes cannot be stored", state_->name,
                            packet.bytes.size()));
  }
  AVPacket& out = *state_->packet;
  if (av_new_packet(&out, static_cast<int>(packet.bytes.size())) < 0) throw std::bad_alloc();
  std::ranges::copy(packet.bytes, out.data);
  out.pts = out.dts = packet.time_us;
  out.duration = packet.duration_us;
  out.flags = packet.key ? AV_PKT_FLAG_KEY : 0;
  state_->muxer.write_video(out, ffmpeg::microseconds);
  state_->muxer.write_sound(packet.sound.get(), packet.time_us);
}

void ContainerWriter::flush() { state_->muxer.finish(); }

struct ContainerReader::State {
  State(const std::string& path, bool with_sound)
      : demuxer(std::make_unique<InputFile>(path)),
        track(kdt_track(demuxer)),
        sound(demuxer.context(), with_sound) {
    format.width = track.codecpar->width;
    format.height = track.codecpar->height;
    const AVRational rate = track.avg_frame_rate;
    if (rate.num > 0 && rate.den > 0) format.frame_rate = ffmpeg::from_av(rate);
    format.sound = sound.tracks();
  }

  std::optional<ContainerPacket> read() {
    while (demuxer.read(*packet)) {
      if (packet->stream_index != track.index) {
        sound.offer(*packet);
        continue;
      }
      if (packet->size == 0) continue;
      const std::int64_t stamp = packet->dts != AV_NOPTS_VALUE ? packet->dts : packet->pts;
      const std::int64_t time_us =
          stamp == AV_NOPTS_VALUE ? 0 : to_microseconds(stamp, track.time_base);
      return ContainerPacket{.bytes = {packet->data, packet->data + packet->size},
                             .key = (packet->flags & AV_PKT_FLAG_KEY) != 0,
                             .time_us = snap_to_rate(time_us, format.frame_rate, rounding_us)};
    }
    return std::nullopt;
  }

  /// A finished file says where the last packet ends, but one that was cut short says so wrongly.
  std::int64_t last_duration_us(std::int64_t time_us) const {
    Timeline timeline(format.frame_rate, 2 * rounding_us);
    timeline.place(std::nullopt);
    const bool whole = !demuxer.damaged();
    return timeline.last_duration_us(whole ? stated_end_us(track).value_or(0) - time_us : 0);
  }

  Demuxer demuxer;
  AVStream& track;
  SoundCollector sound;
  VideoFormat format;
  ffmpeg::PacketPtr packet = ffmpeg::make_packet();
  std::optional<ContainerPacket> ahead;
};

ContainerReader::ContainerReader(const std::string& path, const ReadOptions& options)
    : state_(std::make_unique<State>(path, options.sound)) {}

ContainerReader::~ContainerReader() = default;

std::span<const std::uint8_t> ContainerReader::codec_header() const {
  const AVCodecParameters& track = *state_->track.codecpar;
  std::size_t size = track.extradata_size;
  if (size > 0 && track.extradata[size - 1] == 0) --size;
  return {track.extradata, size > 0 ? size - 1 : 0};
}

const VideoFormat& ContainerReader::format() const { return state_->format; }

bool ContainerReader::damaged() const { return state_->demuxer.damaged(); }

SourceInfo ContainerReader::info() const {
  const Demuxer& demuxer = state_->demuxer;
  std::int64_t bytes = demuxer.bytes_of(state_->track.index);
  for (const AVStream* stream : streams_of(demuxer)) {
    const AVCodecParameters& stored = *stream->codecpar;
    if (stored.codec_type == AVMEDIA_TYPE_ATTACHMENT) bytes -= stored.extradata_size;
  }
  return {.container = "Matroska",
          .codec = "kdt",
          .pixel_format = "yuv420p",
          .sound_tracks = count_sound_tracks(demuxer.context()),
          .expected_duration_us = stated_end_us(state_->track).value_or(0),
          .start_time_us = demuxer.start_time_us(),
          .video_bytes = bytes};
}

std::optional<std::vector<std::uint8_t>> ContainerReader::attachment(
    const std::string& name) const {
  for (const AVStream* stream : streams_of(state_->demuxer)) {
    const AVCodecParameters& stored = *stream->codecpar;
    const AVDictionaryEntry* tag = av_dict_get(stream->metadata, "filename", nullptr, 0);
    if (stored.codec_type == AVMEDIA_TYPE_ATTACHMENT && tag && tag->value == name) {
      return std::vector(stored.extradata, stored.extradata + stored.extradata_size);
    }
  }
  return std::nullopt;
}

std::optional<ContainerPacket> ContainerReader::next() {
  State& state = *state_;
  std::optional<ContainerPacket> packet = state.ahead ? std::move(state.ahead) : state.read();
  if (!packet) return std::nullopt;
  state.ahead = state.read();
  const std::int64_t time_us = packet->time_us;
  const bool followed = state.ahead && state.ahead->time_us > time_us;
  packet->duration_us = followed ? state.ahead->time_us - time_us : state.last_duration_us(time_us);
  packet->sound = state.sound.take(
      time_us, state.ahead ? state.ahead->time_us : std::numeric_limits<std::int64_t>::max());
  return packet;
}

void ContainerReader::seek(std::int64_t time_us) {
  State& state = *state_;
  AVFormatContext* file = &state.demuxer.context();
  const std::int64_t stamp = av_rescale_q(time_us, ffmpeg::microseconds, state.track.time_base);
  if (av_seek_frame(file, state.track.index, stamp, AVSEEK_FLAG_BACKWARD) < 0 &&
      av_seek_frame(file, state.track.index, 0, 0) < 0) {
    throw Error(fmt::format("{}: cannot seek in it", state.demuxer.name()));
  }
  state.ahead.reset();
  state.sound.clear();
}

bool is_kdt_file(const std::string& path) {
  std::error_code ignored;
  if (path == "-" || !std::filesystem::is_regular_file(path, ignored)) return false;
  try {
    auto file = std::make_unique<InputFile>(path);
    if (file->peek(4) != "\x1a\x45\xdf\xa3") return false;
    return find_kdt_track(Demuxer(std::move(file))) != nullptr;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace kdt
