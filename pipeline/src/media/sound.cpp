#include "media/sound.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "media/timeline.h"

namespace kdt {
namespace {

constexpr std::int64_t max_waiting_bytes = std::int64_t{64} << 20;
/// Longer than any packet of sound, and than the jitter of their timestamps.
constexpr std::int64_t stray_us = 1'000'000;

bool is_sound(const AVStream& stream) {
  const AVCodecParameters& codec = *stream.codecpar;
  return codec.codec_type == AVMEDIA_TYPE_AUDIO && codec.sample_rate > 0 &&
         codec.ch_layout.nb_channels > 0;
}

std::int64_t memory_of(const AVPacket& packet) { return packet.size + 256; }

}  // namespace

int count_sound_tracks(const AVFormatContext& context) {
  return static_cast<int>(std::count_if(context.streams, context.streams + context.nb_streams,
                                        [](const AVStream* stream) { return is_sound(*stream); }));
}

bool same_codecs(const SoundTracks* a, const SoundTracks* b) {
  if (!a || !b) return a == b;
  const auto kind = [](const SoundTracks::Track& track) {
    const AVCodecParameters& codec = *track.parameters;
    return std::tuple(codec.codec_id, codec.sample_rate, codec.ch_layout.nb_channels,
                      track.time_base.den);
  };
  return std::ranges::equal(a->tracks, b->tracks, {}, kind, kind);
}

void carry_sound(const Frame& dropped, Frame& next) {
  constexpr std::int64_t longest_us = 60'000'000;
  if (!dropped.sound) return;
  auto joined = std::make_shared<Sound>();
  for (const Frame* frame : {&dropped, &std::as_const(next)}) {
    if (!frame->sound) continue;
    for (const Sound::Packet& packet : frame->sound->packets) {
      const std::int64_t offset_us = packet.offset_us + frame->time_us - next.time_us;
      if (offset_us < -longest_us) continue;
      joined->packets.push_back(
          {packet.track, offset_us,
           ffmpeg::PacketPtr(ffmpeg::allocated(av_packet_clone(packet.data.get())))});
    }
  }
  next.sound = std::move(joined);
}

SoundCollector::SoundCollector(const AVFormatContext& context, bool wanted)
    : context_(context), track_of_stream_(context.nb_streams, -1) {
  if (!wanted || count_sound_tracks(context) == 0) return;
  auto found = std::make_shared<SoundTracks>();
  for (unsigned index = 0; index < context.nb_streams; ++index) {
    const AVStream& stream = *context.streams[index];
    if (!is_sound(stream)) continue;
    ffmpeg::ParametersPtr parameters(ffmpeg::allocated(avcodec_parameters_alloc()));
    if (avcodec_parameters_copy(parameters.get(), stream.codecpar) < 0) throw std::bad_alloc();
    const AVDictionaryEntry* language = av_dict_get(stream.metadata, "language", nullptr, 0);
    track_of_stream_[index] = static_cast<int>(found->tracks.size());
    found->tracks.push_back(
        {std::move(parameters), stream.time_base, language ? language->value : ""});
  }
  clocks_.resize(found->tracks.size());
  tracks_ = std::move(found);
}

// Matroska gives no timestamp to the packets that come before time 0.
void SoundCollector::place_lead_in(int track, std::int64_t end_us) {
  const SoundTracks::Track& source = tracks_->tracks[track];
  constexpr int usual_samples = 1024;
  for (std::size_t index = waiting_.size(); index > 0; --index) {
    Waiting& packet = waiting_[index - 1];
    if (packet.track != track) continue;
    const std::int64_t ticks = packet.data->duration;
    end_us = clamp_time(
        end_us - (ticks > 0 ? to_microseconds(ticks, source.time_base)
                            : to_microseconds(usual_samples, {1, source.parameters->sample_rate})));
    packet.time_us = end_us;
  }
}

// One packet from the far future would hold up all that follow it.
void SoundCollector::mend_stray(int track, std::int64_t next_us) {
  const Clock& clock = clocks_[track];
  if (std::abs(next_us - clock.next_us) < stray_us ||
      std::abs(next_us - clock.expected_us) >= stray_us)
    return;
  const auto last = std::ranges::find(waiting_.rbegin(), waiting_.rend(), track, &Waiting::track);
  if (last != waiting_.rend()) last->time_us = clock.expected_us;
}

void SoundCollector::offer(const AVPacket& packet) {
  const AVStream& stream = *context_.streams[packet.stream_index];
  if (is_sound(stream) && packet.pts != AV_NOPTS_VALUE)
    latest_us_ = to_microseconds(packet.pts, stream.time_base);
  if (packet.stream_index >= std::ssize(track_of_stream_)) return;
  const int track = track_of_stream_[packet.stream_index];
  if (track < 0 || packet.size == 0) return;
  if (waiting_bytes_ > max_waiting_bytes) {
    overflowed_ = true;
    return;
  }
  const AVRational time_base = tracks_->tracks[track].time_base;
  const std::int64_t time_us = packet.pts == AV_NOPTS_VALUE
                                   ? clocks_[track].next_us
                                   : to_microseconds(packet.pts, time_base);
  if (packet.pts != AV_NOPTS_VALUE && !std::exchange(clocks_[track].stamped, true)) {
    place_lead_in(track, time_us);
    clocks_[track].next_us = time_us;
  }
  mend_stray(track, time_us);
  clocks_[track].expected_us = clocks_[track].next_us;
  clocks_[track].next_us = clamp_time(time_us + to_microseconds(packet.duration, time_base));
  waiting_.push_back(
      {track, time_us, ffmpeg::PacketPtr(ffmpeg::allocated(av_packet_clone(&packet)))});
  waiting_bytes_ += memory_of(packet);
}

std::shared_ptr<const Sound> SoundCollector::take(std::int64_t frame_us, std::int64_t until_us) {
  taken_until_us_ = clamp_time(until_us);
  std::shared_ptr<Sound> sound;
  for (; !waiting_.empty() && waiting_.front().time_us < until_us; waiting_.pop_front()) {
    Waiting& first = waiting_.front();
    waiting_bytes_ -= memory_of(*first.data);
    if (!sound) sound = std::make_shared<Sound>();
    sound->packets.push_back({first.track, first.time_us - frame_us, std::move(first.data)});
  }
  return sound;
}

void SoundCollector::follow_clock_reset(std::int64_t change_us) {
  const std::int64_t midway_us = taken_until_us_ + change_us / 2;
  for (Waiting& packet : waiting_) {
    if ((packet.time_us < midway_us) == (change_us < 0)) break;
    packet.time_us += change_us;
  }
}

void SoundCollector::clear() {
  waiting_.clear();
  waiting_bytes_ = 0;
}

}  // namespace kdt
