#include <algorithm>
#include <limits>

#include "format/packet_frame.h"
#include "format/stream_header.h"
#include "kdt/tracked_archive.h"
#include "matroska/attachments.h"
#include "matroska/outline.h"
#include "matroska/packet_queue.h"
#include "matroska/video_blocks.h"
#include "media/timeline.h"
#include "traffic/saved_scene.h"
#include "traffic/stored_tracks.h"

namespace kdt {
namespace {

/// Which of a recording's frames a file has, by the numbers in its packets.
struct Stretch {
  std::int64_t first = 0;
  std::int64_t last = std::numeric_limits<std::int64_t>::max();
  /// The time of the first in this file, if it may differ from its time in the recording.
  std::optional<std::int64_t> first_time_us;
};

/// The tracks are worth reading even where the pictures cannot be.
VideoFormat format_or_default(const std::string& path) {
  try {
    return read_stream_header(matroska::kdt_codec_header(path)).format;
  } catch (const Error&) {
    return {};
  }
}

/// Nothing if the file was joined from pieces, since the tracks then cannot keep pace.
std::optional<Stretch> stretch_in(const std::string& path) {
  const Rational rate = format_or_default(path).frame_rate;
  matroska::File file(path);
  matroska::VideoBlocks blocks(file);
  Stretch stretch;
  while (const auto block = blocks.next()) {
    const std::string stored = file.body_of(block->packet, matroska::max_element_bytes);
    const std::vector<std::uint8_t> packet(stored.begin(), stored.end());
    const auto opened = starts_afresh(packet) ? open_packet(packet, 0) : std::nullopt;
    const auto number = opened ? std::optional(opened->marks.frame_number) : std::nullopt;
    if (stretch.first_time_us) {
      ++stretch.last;
      if (number && *number != stretch.last) return std::nullopt;
    } else if (number) {
      stretch = {*number, *number, snap_to_rate(block->time_us, rate, matroska::rounding_us)};
    }
  }
  return stretch;
}

/// Version 1 has the tracks of the whole recording, even where the video was cut.
class TracksOfStretch final : public Source<TrafficFrame> {
 public:
  TracksOfStretch(std::unique_ptr<Source<TrafficFrame>> all, Stretch stretch)
      : all_(std::move(all)), stretch_(stretch) {}

  std::optional<TrafficFrame> next() override {
    std::optional<TrafficFrame> item = all_->next();
    while (item && item->frame.index < stretch_.first) item = all_->next();
    if (!item || item->frame.index > stretch_.last) return std::nullopt;
    if (item->frame.index == stretch_.first)
      shift_us_ = stretch_.first_time_us.value_or(item->frame.time_us) - item->frame.time_us;
    item->frame.index -= stretch_.first;
    item->frame.time_us += shift_us_;
    return item;
  }

 private:
  std::unique_ptr<Source<TrafficFrame>> all_;
  Stretch stretch_;
  std::int64_t shift_us_ = 0;
};

std::string text_of(const std::vector<std::uint8_t>& bytes) { return {bytes.begin(), bytes.end()}; }

std::optional<ClockTime> stored_start(const FoundAttachments& found, const std::string& path,
                                      const WarningHandler& warn) {
  const auto text = found.by_name.find(traffic::stored_clock_name);
  if (text == found.by_name.end()) return std::nullopt;
  const auto start = ClockTime::try_parse(text_of(text->second));
  if (!start && warn) warn(path + ": its stored start time cannot be read");
  return start;
}

}  // namespace

std::optional<StoredAnalysis> open_stored_analysis(const std::string& path,
                                                   const WarningHandler& warn) {
  using traffic::stored_scene_name;
  using traffic::stored_tracks_name;
  if (!matroska::holds_kdt_video(path)) return std::nullopt;
  FoundAttachments found =
      read_attachments(path, {stored_scene_name, stored_tracks_name, traffic::stored_clock_name});
  if (!found.by_name.contains(stored_scene_name) || !found.by_name.contains(stored_tracks_name)) {
    if (found.damaged && warn)
      warn(path + ": it is damaged or cut short, and any tracks and scene that it stored are lost");
    return std::nullopt;
  }
  StoredAnalysis stored{.scene = parse_saved_scene(text_of(found.by_name[stored_scene_name]), path),
                        .start = stored_start(found, path, warn)};
  // A scene file leaves the pixels' shape to the video.
  stored.scene.pixel_aspect = format_or_default(path).pixel_aspect.value();
  warn_of_mistakes(stored.scene, path, warn);
  std::vector<std::uint8_t>& attachment = found.by_name[stored_tracks_name];

  if (std::ranges::equal(attachment, traffic::stored_tracks_mark)) {
    auto chunked = traffic::open_chunked_tracks(path, stored.scene, warn);
    if (!chunked) return std::nullopt;
    if ((found.damaged || found.unfinished) && warn)
      warn(path + ": it is damaged or cut short; the tracks are those of the frames that it has");
    stored.tracks = std::move(chunked->items);
    stored.tracks_version = traffic::stored_tracks_version;
    stored.tracks_bytes = chunked->bytes;
    if (stored.start)
      stored.start = stored.start->after(static_cast<double>(chunked->origin_us) / 1e6);
    return stored;
  }

  std::optional<Stretch> stretch(std::in_place);
  if (found.before_video) stretch = stretch_in(path);
  if (!stretch) {
    if (warn) warn(path + ": its video was joined from pieces, so its stored tracks do not fit it");
    return std::nullopt;
  }
  stored.tracks_version = 1;
  stored.tracks_bytes = std::ssize(attachment);
  stored.tracks = std::make_unique<TracksOfStretch>(
      traffic::open_attached_tracks(std::move(attachment), stored.scene, path), *stretch);
  // The start time is that of the recording's first frame.
  if (stretch->first > 0) stored.start.reset();
  return stored;
}

Footage open_footage(const std::string& path, const ReadOptions& options) {
  return open_footage(
      find_recording({path}, {.frame_rate = options.frame_rate, .warn = options.warn}), options);
}

Footage open_footage(const Recording& recording, const ReadOptions& options) {
  Footage footage{recording.open(options)};
  if (!recording.can_reopen()) return footage;
  // The first reading gives the sound and the warnings.
  const ReadOptions again{
      .threads = options.threads, .sound = false, .frame_rate = options.frame_rate};
  footage.reopen = [recording, again] { return recording.open(again); };
  return footage;
}

}  // namespace kdt
