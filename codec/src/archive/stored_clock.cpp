#include "archive/stored_clock.h"

#include "format/packet_frame.h"
#include "format/stream_header.h"
#include "media/timeline.h"

namespace kdt {
namespace {

/// Damage may take the first frames too, but leaves the others at their times.
bool was_cut(const Packet* first, Rational rate) {
  const auto opened = first && first->key ? open_packet(first->bytes, 0) : std::nullopt;
  const std::int64_t lost_frames = opened ? opened->marks.frame_number : 0;
  return lost_frames > 0 && first->time_us <= frame_time_us(lost_frames - 1, rate);
}

}  // namespace

ClockedFile::ClockedFile(std::span<const std::uint8_t> codec_header,
                         const ArchiveWriteOptions& write, const std::optional<ClockTime>& told)
    : header(codec_header.begin(), codec_header.end()),
      options{write.live, write.start_time_us, write.warn} {
  SourceInfo start;
  start.set_clock(told ? told : write.clock);
  if (!start.clock) start.set_clock(ClockTime::from_utc(write.start_time_us));
  if (!start.clock) return;
  // Other programs show the container's.
  if (start.start_time_us) options.start_time_us = start.start_time_us;
  StreamHeader fields = read_stream_header(codec_header);
  fields.start_time = start.clock->iso_text();
  header = write_stream_header(fields);
}

std::optional<ClockTime> stored_clock(ContainerReader& container) {
  return stored_clock(container.codec_header(), container.peek(), container.info().clock);
}

std::optional<ClockTime> stored_clock(std::span<const std::uint8_t> codec_header,
                                      const Packet* first, const std::optional<ClockTime>& stated) {
  try {
    const StreamHeader header = read_stream_header(codec_header);
    if (was_cut(first, header.format.frame_rate)) return std::nullopt;
    const std::string& text = header.start_time;
    if (!text.empty()) return ClockTime::try_parse(text);
  } catch (const Error&) {
    // Whoever decodes the file says what is wrong with its header.
    return std::nullopt;
  }
  return stated;
}

}  // namespace kdt
