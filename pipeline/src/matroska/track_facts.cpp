#include "matroska/track_facts.h"

#include <algorithm>
#include <utility>

#include "matroska/packet_queue.h"
#include "matroska/video_blocks.h"
#include "media/timeline.h"

namespace kdt::matroska {
namespace {

constexpr Id date_id{0x4461};
constexpr Id muxer_name_id{0x4D80};
constexpr Id codec_name_id{0x86};
/// More than any name that is looked for.
constexpr std::int64_t longest_name_bytes = 16;

std::string text_in(File& file, const Element& parent, Id id) {
  const auto found = file.child(parent, id);
  return found ? file.body_of(*found, longest_name_bytes) : "";
}

std::optional<Element> part_of(File& file, Id id) {
  const auto segment = file.segment();
  return segment ? file.child(*segment, id) : std::nullopt;
}

}  // namespace

std::int64_t video_end_us(File& file, Rational rate) {
  // About a second of a camera's video.
  constexpr std::int64_t first_reach_bytes = 1 << 17;
  const std::int64_t period_us = frame_time_us(1, rate);
  VideoBlocks blocks(file);
  for (std::int64_t reach_bytes = first_reach_bytes;; reach_bytes *= 2) {
    blocks.go_to(std::max<std::int64_t>(file.size() - reach_bytes, 0));
    std::optional<std::int64_t> believed_end_us;
    // Those in damaged clusters, whose times may be wild.
    std::int64_t later_frames = 0;
    std::int64_t cluster_start = -1;
    bool is_believed = false;
    while (const auto block = blocks.next()) {
      if (std::exchange(cluster_start, block->cluster.start) != block->cluster.start)
        is_believed = block->cluster.end > file.size() || file.is_intact(block->cluster);
      if (is_believed)
        believed_end_us = snap_to_rate(block->time_us, rate, rounding_us) + period_us;
      later_frames = is_believed ? 0 : later_frames + 1;
    }
    if (believed_end_us || reach_bytes >= file.size())
      return believed_end_us.value_or(0) + frame_time_us(later_frames, rate);
  }
}

std::optional<ClockTime> stated_start(File& file) {
  // Matroska counts nanoseconds from 2001.
  constexpr std::int64_t epoch_us = 978'307'200'000'000;
  const auto info = part_of(file, Id::info);
  // mkvmerge writes the time at which it ran.
  if (!info || text_in(file, *info, muxer_name_id).starts_with("libebml")) return std::nullopt;
  const std::string date = text_in(file, *info, date_id);
  if (date.size() != sizeof(std::uint64_t) || !file.is_intact(*info)) return std::nullopt;
  std::uint64_t bits = 0;
  for (const char byte : date) bits = bits << 8 | static_cast<std::uint8_t>(byte);
  const std::int64_t time_us = epoch_us + static_cast<std::int64_t>(bits) / 1000;
  // A camera whose clock was never set starts in 1970.
  constexpr std::int64_t year_1971_us = 365 * 86'400'000'000;
  return time_us >= year_1971_us ? ClockTime::from_utc(time_us) : std::nullopt;
}

std::optional<SoundTrack> first_sound_track(File& file) {
  const auto tracks = part_of(file, Id::tracks);
  if (!tracks) return std::nullopt;
  for (auto track = file.child(*tracks, Id::track); track;
       track = file.child(*tracks, Id::track, track)) {
    const std::string codec = text_in(file, *track, codec_name_id);
    if (!codec.starts_with("A_")) continue;
    SoundTrack sound{file.number_in(*track, Id::track_number).value_or(0)};
    const std::string format = text_in(file, *track, Id::codec_private);
    if (codec.starts_with("A_MS/ACM") && format.size() >= 2) {
      sound.wave_format_tag =
          static_cast<std::uint8_t>(format[0]) | static_cast<std::uint8_t>(format[1]) << 8;
    }
    return sound;
  }
  return std::nullopt;
}

}  // namespace kdt::matroska
