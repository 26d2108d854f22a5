#include <algorithm>
#include <deque>
#include <limits>
#include <utility>

#include <fmt/core.h>

extern "C" {
#include <libavutil/parseutils.h>
}

#include "matroska/cluster_checker.h"
#include "matroska/outline.h"
#include "media/container.h"
#include "media/demuxer.h"
#include "media/sound.h"
#include "media/timeline.h"

namespace kdt {
namespace {

constexpr std::int64_t rounding_us = 500;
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

}  // namespace

struct ContainerReader::State {
  struct Ahead {
    Packet packet;
    std::optional<matroska::ClusterChecker::Damage> damage;
  };

  State(const std::string& path, const ReadOptions& options)
      : demuxer(std::make_unique<InputFile>(path)),
        track(kdt_track(demuxer)),
        sound(demuxer.context(), options.sound),
        warn(options.warn) {
    format.width = track.codecpar->width;
    format.height = track.codecpar->height;
    const AVRational rate = track.avg_frame_rate;
    if (rate.num > 0 && rate.den > 0) format.frame_rate = ffmpeg::from_av(rate);
    format.sound = sound.tracks();
    // A pipe cannot be read a second time.
    if (demuxer.context().pb->seekable) checker.emplace(file.emplace(path));
  }

  /// No time in a damaged stretch can rightly be this late.
  std::int64_t end_us_of(const matroska::ClusterChecker::Damage& damage) const {
    if (damage.end_ticks) return to_microseconds(*damage.end_ticks, track.time_base);
    return stated_end_us(track).value_or(clamp_time(std::numeric_limits<std::int64_t>::max()));
  }

  bool read_ahead() {
    while (demuxer.read(*packet)) {
      const auto damage = checker ? checker->damage_at(packet->pos) : std::nullopt;
      const std::int64_t stamp = packet->dts != AV_NOPTS_VALUE ? packet->dts : packet->pts;
      const std::int64_t time_us =
          stamp == AV_NOPTS_VALUE ? 0 : to_microseconds(stamp, track.time_base);
      if (packet->stream_index != track.index) {
        // Sound from the far future would hold up all that follows it.
        if (!damage || time_us < end_us_of(*damage) + sound_lead_us) sound.offer(*packet);
      } else if (packet->size > 0) {
        std::size_t side_bytes = 0;
        if (av_packet_get_side_data(packet.get(), AV_PKT_DATA_MATROSKA_BLOCKADDITIONAL,
                                    &side_bytes))
          addition_bytes += static_cast<std::int64_t>(side_bytes);
        ahead.push_back({{.bytes = {packet->data, packet->data + packet->size},
                          .key = (packet->flags & AV_PKT_FLAG_KEY) != 0,
                          .time_us = snap_to_rate(time_us, format.frame_rate, rounding_us)},
                         damage});
        return true;
      }
    }
    return false;
  }

  /// In a damaged stretch a time is believed only if it lies between its neighbours'.
  void mend_time(std::size_t index, std::optional<std::int64_t> before_us) {
    const auto damage = index < ahead.size() ? ahead[index].damage : std::nullopt;
    if (!damage) return;
    std::int64_t& time_us = ahead[index].packet.time_us;
    std::int64_t after_us = end_us_of(*damage);
    const std::int64_t earliest_us = before_us ? *before_us + 1 : 0;
    if (index + 1 < ahead.size() && ahead[index + 1].packet.time_us > earliest_us)
      after_us = std::min(after_us, ahead[index + 1].packet.time_us);
    if (time_us >= earliest_us && time_us < after_us) return;
    const std::int64_t period_us = frame_time_us(1, format.frame_rate);
    time_us = before_us ? snap_to_rate(*before_us + period_us, format.frame_rate, rounding_us)
                        : sought_us;
  }

  void report_damage(const Ahead& item) {
    if (!item.damage || std::exchange(reported_start, item.damage->start) == item.damage->start)
      return;
    if (!warn) return;
    const std::string end =
        item.damage->end_ticks ? fmt::format("{:.3f} s", end_us_of(*item.damage) / 1e6) : "the end";
    warn(fmt::format("{}: there is damage between {:.3f} s and {}, so {} may be wrong there",
                     demuxer.name(), last_time_us.value_or(item.packet.time_us) / 1e6, end,
                     count_sound_tracks(demuxer.context()) > 0 ? "the sound and the frames' times"
                                                               : "the frames' times"));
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
  WarningHandler warn;
  VideoFormat format;
  ffmpeg::PacketPtr packet = ffmpeg::make_packet();
  std::optional<Demuxer> scout;
  std::optional<matroska::File> file;
  std::optional<matroska::ClusterChecker> checker;
  /// A packet's duration needs the next one's time, and that is judged by the one after it.
  std::deque<Ahead> ahead;
  /// The size of the stored tracks so far. FFmpeg's id stands for the elements around each chunk.
  std::int64_t addition_bytes = 0;
  std::int64_t sought_us = 0;
  /// Of the last packet given since then.
  std::optional<std::int64_t> last_time_us;
  std::optional<std::int64_t> reported_start;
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

bool ContainerReader::has_warned() const { return state_->reported_start.has_value(); }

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
  if (state_->ahead.empty() && !state_->read_ahead()) return nullptr;
  return &state_->ahead.front().packet;
}

std::optional<Packet> ContainerReader::next() {
  State& state = *state_;
  auto& ahead = state.ahead;
  while (ahead.size() < 3 && state.read_ahead()) {
  }
  if (ahead.empty()) return std::nullopt;
  if (!state.last_time_us) state.mend_time(0, std::nullopt);
  const std::int64_t time_us = ahead[0].packet.time_us;
  state.mend_time(1, time_us);
  state.report_damage(ahead[0]);
  state.last_time_us = time_us;
  Packet packet = std::move(ahead[0].packet);
  ahead.pop_front();
  const std::int64_t next_us =
      ahead.empty() ? std::numeric_limits<std::int64_t>::max() : ahead[0].packet.time_us;
  const bool followed = !ahead.empty() && next_us > time_us;
  packet.duration_us = followed ? next_us - time_us : state.last_duration_us(time_us);
  packet.sound = state.sound.take(time_us, next_us);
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
  state.sought_us = time_us;
  state.last_time_us.reset();
  state.ahead.clear();
  state.sound.clear();
}

bool ContainerReader::seek_forwards(std::int64_t time_us) {
  State& state = *state_;
  if (state.ahead.empty() || !state.file) return false;
  // Looking a time up moves a demuxer, so another one does that.
  if (!state.scout) state.scout.emplace(std::make_unique<InputFile>(state.demuxer.name()));
  AVStream& track = kdt_track(*state.scout);
  const std::int64_t stamp = av_rescale_q(time_us, ffmpeg::microseconds, track.time_base);
  if (av_seek_frame(&state.scout->context(), track.index, stamp, AVSEEK_FLAG_BACKWARD) < 0)
    return false;
  const AVIndexEntry* key =
      avformat_index_get_entry_from_timestamp(&track, stamp, AVSEEK_FLAG_BACKWARD);
  if (!key || to_microseconds(key->timestamp, track.time_base) <=
                  state.ahead.back().packet.time_us + rounding_us) {
    return false;
  }
  seek(time_us);
  return true;
}

}  // namespace kdt
