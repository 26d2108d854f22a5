#include <limits>
#include <utility>

#include <fmt/core.h>

extern "C" {
#include <libavutil/parseutils.h>
}

#include "matroska/cluster_checker.h"
#include "matroska/outline.h"
#include "matroska/packet_queue.h"
#include "media/container.h"
#include "media/demuxer.h"
#include "media/sound.h"
#include "media/timeline.h"

namespace kdt {
namespace {

using matroska::rounding_us;

/// How far a muxer may store sound ahead of the pictures.
constexpr std::int64_t sound_lead_us = 1'000'000;

std::span<AVStream*> streams_of(const Demuxer& demuxer) {
  return {demuxer.context().streams, demuxer.context().nb_streams};
}

AVStream& kdt_track(const Demuxer& demuxer) {
  for (AVStream* stream : streams_of(demuxer)) {
    if (stream->codecpar->codec_tag == kdt_track_tag) return *stream;
  }
  throw Error(fmt::format("{}: this is not a .kdt file, or its header is damaged", demuxer.name()));
}

/// Where the track ends, if the file was finished.
std::optional<std::int64_t> stated_end_us(const AVStream& track) {
  const AVDictionaryEntry* tag = av_dict_get(track.metadata, "DURATION", nullptr, 0);
  std::int64_t end_us = 0;
  if (!tag || av_parse_time(&end_us, tag->value, 1) < 0) return std::nullopt;
  return clamp_time(end_us);
}

Rational rate_of(const AVStream& track) {
  const AVRational rate = track.avg_frame_rate;
  return rate.num > 0 && rate.den > 0 ? ffmpeg::from_av(rate) : VideoFormat().frame_rate;
}

}  // namespace

struct ContainerReader::State {
  State(const std::string& path, const ReadOptions& options)
      : demuxer(std::make_unique<InputFile>(path)),
        track(kdt_track(demuxer)),
        sound(demuxer.context(), options.sound),
        ahead({demuxer.name(), rate_of(track), stated_end_us(track),
               count_sound_tracks(demuxer.context()) > 0, options.warn}) {
    format.width = track.codecpar->width;
    format.height = track.codecpar->height;
    format.frame_rate = rate_of(track);
    format.sound = sound.tracks();
    // A pipe cannot be read a second time.
    if (demuxer.context().pb->seekable) checker.emplace(file.emplace(path));
  }

  std::optional<matroska::DamagedStretch> damage_at(std::int64_t position) {
    const auto damage = checker ? checker->damage_at(position) : std::nullopt;
    if (!damage) return std::nullopt;
    matroska::DamagedStretch stretch{damage->start};
    if (damage->end_ticks) stretch.end_us = to_microseconds(*damage->end_ticks, track.time_base);
    return stretch;
  }

  bool read_ahead() {
    while (demuxer.read(*packet)) {
      const auto damage = damage_at(packet->pos);
      const std::int64_t stamp = packet->dts != AV_NOPTS_VALUE ? packet->dts : packet->pts;
      const std::int64_t time_us =
          stamp == AV_NOPTS_VALUE ? 0 : to_microseconds(stamp, track.time_base);
      if (packet->stream_index != track.index) {
        // Sound from the far future would hold up all that follows it.
        if (!damage || time_us < ahead.end_us_of(*damage) + sound_lead_us) sound.offer(*packet);
      } else if (packet->size > 0) {
        std::size_t side_bytes = 0;
        if (av_packet_get_side_data(packet.get(), AV_PKT_DATA_MATROSKA_BLOCKADDITIONAL,
                                    &side_bytes))
          addition_bytes += static_cast<std::int64_t>(side_bytes);
        ahead.add({.bytes = {packet->data, packet->data + packet->size},
                   .key = (packet->flags & AV_PKT_FLAG_KEY) != 0,
                   .time_us = time_us},
                  damage);
        return true;
      }
    }
    return false;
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
  matroska::PacketQueue ahead;
  VideoFormat format;
  ffmpeg::PacketPtr packet = ffmpeg::make_packet();
  std::optional<Demuxer> scout;
  std::optional<matroska::File> file;
  std::optional<matroska::ClusterChecker> checker;
  /// The size of the stored tracks so far. FFmpeg's id stands for the elements around each chunk.
  std::int64_t addition_bytes = 0;
};

ContainerReader::ContainerReader(const std::string& path, const ReadOptions& options)
    : state_(std::make_unique<State>(path, options)) {}

ContainerReader::~ContainerReader() = default;

std::span<const std::uint8_t> ContainerReader::codec_header() const {
  const AVCodecParameters& track = *state_->track.codecpar;
  std::size_t size = track.extradata_size;
  if (size > 0 && track.extradata[size - 1] == 0) --size;
  return {track.extradata, size > 0 ? size - 1 : 0};
}

const VideoFormat& ContainerReader::format() const { return state_->format; }

bool ContainerReader::has_warned() const { return state_->ahead.has_warned(); }

bool ContainerReader::damaged() const {
  auto& file = state_->file;
  return has_warned() || state_->demuxer.damaged() || (file && matroska::outline_of(*file).damaged);
}

SourceInfo ContainerReader::info() const {
  const Demuxer& demuxer = state_->demuxer;
  std::int64_t analysis_bytes = state_->addition_bytes;
  for (const AVStream* stream : streams_of(demuxer)) {
    const AVCodecParameters& stored = *stream->codecpar;
    if (stored.codec_type == AVMEDIA_TYPE_ATTACHMENT) analysis_bytes += stored.extradata_size;
  }
  SourceInfo info{.container = "Matroska",
                  .codec = "kdt",
                  .pixel_format = "yuv420p",
                  .sound_tracks = count_sound_tracks(demuxer.context()),
                  .expected_duration_us = stated_end_us(state_->track).value_or(0),
                  .video_bytes = demuxer.bytes_of(state_->track.index, analysis_bytes),
                  .first_timestamp_us = 0};
  info.set_clock(demuxer.stated_start());
  return info;
}

const Packet* ContainerReader::peek() {
  if (!state_->ahead.first()) state_->read_ahead();
  return state_->ahead.first();
}

std::optional<Packet> ContainerReader::next() {
  State& state = *state_;
  while (state.ahead.is_short() && state.read_ahead()) {
  }
  auto packet = state.ahead.take();
  if (!packet) return packet;
  if (packet->duration_us == 0) packet->duration_us = state.last_duration_us(packet->time_us);
  const Packet* later = state.ahead.first();
  packet->sound = state.sound.take(
      packet->time_us, later ? later->time_us : std::numeric_limits<std::int64_t>::max());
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
  if (state.checker) state.checker->seek(avio_tell(file->pb));
  state.ahead.restart(time_us);
  state.sound.clear();
}

bool ContainerReader::seek_forwards(std::int64_t time_us) {
  State& state = *state_;
  const Packet* latest = state.ahead.last();
  if (!latest || !state.file) return false;
  // Looking a time up moves a demuxer, so another one does that.
  if (!state.scout) state.scout.emplace(std::make_unique<InputFile>(state.demuxer.name()));
  AVStream& track = kdt_track(*state.scout);
  const std::int64_t stamp = av_rescale_q(time_us, ffmpeg::microseconds, track.time_base);
  if (av_seek_frame(&state.scout->context(), track.index, stamp, AVSEEK_FLAG_BACKWARD) < 0)
    return false;
  const AVIndexEntry* key =
      avformat_index_get_entry_from_timestamp(&track, stamp, AVSEEK_FLAG_BACKWARD);
  if (!key || to_microseconds(key->timestamp, track.time_base) <= latest->time_us + rounding_us) {
    return false;
  }
  seek(time_us);
  return true;
}

}  // namespace kdt
