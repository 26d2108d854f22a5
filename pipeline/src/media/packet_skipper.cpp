#include "media/packet_skipper.h"

#include "media/timeline.h"

namespace kdt {
namespace {

/// The Timeline takes any shorter step forwards at its word.
constexpr std::int64_t odd_step_us = 3'000'000;
/// More than a decoder and the Timeline hold back together.
constexpr int settling_pictures = 128;
/// Sound is stored up to a second before its pictures.
constexpr std::int64_t sound_lead_us = 1'500'000;
/// A stream that refreshes its picture in stripes is whole only by its second key frame.
constexpr std::size_t keys_kept = 2;
/// Limits the memory for a stream with hardly any key frames.
constexpr std::int64_t most_ahead_bytes = std::int64_t{128} << 20;

}  // namespace

bool PacketSkipper::is_odd(const AVPacket& packet) const {
  if (packet.pts == AV_NOPTS_VALUE) return true;
  // Matroska's first pictures have no decoding times.
  if (packet.dts == AV_NOPTS_VALUE) return last_decode_us_.has_value();
  const std::int64_t decode_us = to_microseconds(packet.dts, video_.time_base);
  const std::int64_t step_us = last_decode_us_ ? decode_us - *last_decode_us_ : 1;
  return step_us <= 0 || step_us >= odd_step_us ||
         std::abs(to_microseconds(packet.pts, video_.time_base) - decode_us) >= odd_step_us;
}

bool PacketSkipper::read_and_watch(AVPacket& packet) {
  if (!demuxer_.read(packet)) return false;
  if (!is_video(packet)) return true;
  caution_pictures_ = is_odd(packet) ? settling_pictures : std::max(caution_pictures_ - 1, 0);
  if (packet.dts != AV_NOPTS_VALUE) last_decode_us_ = to_microseconds(packet.dts, video_.time_base);
  return true;
}

bool PacketSkipper::read(AVPacket& packet) {
  if (ahead_.empty()) return read_and_watch(packet);
  av_packet_unref(&packet);
  av_packet_move_ref(&packet, ahead_.front().get());
  ahead_.pop_front();
  ahead_bytes_ -= packet.size;
  return true;
}

/// Returns how many of them were pictures.
std::int64_t PacketSkipper::drop(std::size_t packets) {
  std::int64_t pictures = 0;
  for (; packets > 0; --packets, ahead_.pop_front()) {
    pictures += is_video(*ahead_.front());
    ahead_bytes_ -= ahead_.front()->size;
  }
  return pictures;
}

std::optional<PacketSkipper::Skip> PacketSkipper::skip_towards(std::int64_t stamp_us) {
  if (!ahead_.empty()) return std::nullopt;
  Skip skip;
  // Their places in `ahead_`.
  std::deque<std::size_t> keys;
  while (caution_pictures_ == 0 && ahead_bytes_ < most_ahead_bytes) {
    ffmpeg::PacketPtr packet = ffmpeg::make_packet();
    if (!read_and_watch(*packet)) break;
    const AVPacket& last = *ahead_.emplace_back(std::move(packet));
    ahead_bytes_ += last.size;
    if (!is_video(last)) continue;
    if (caution_pictures_ > 0 ||
        to_microseconds(last.pts, video_.time_base) > stamp_us - sound_lead_us)
      break;
    if (!(last.flags & AV_PKT_FLAG_KEY)) continue;
    keys.push_back(ahead_.size() - 1);
    if (keys.size() < keys_kept) continue;
    const std::size_t before = keys.front();
    keys.pop_front();
    for (std::size_t& key : keys) key -= before;
    skip.pictures += drop(before);
    skip.key_ticks = ahead_.front()->pts;
  }
  return skip.pictures > 0 ? std::optional(skip) : std::nullopt;
}

}  // namespace kdt
