#include <filesystem>
#include <limits>

#include "format/packet_frame.h"
#include "kdt/tracked_archive.h"
#include "matroska/attachments.h"
#include "matroska/outline.h"
#include "media/container.h"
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

/// Nothing if the file was joined from pieces, since the tracks then cannot keep pace.
std::optional<Stretch> stretch_in(const std::string& path) {
  ContainerReader container(path, {.sound = false});
  Stretch stretch;
  while (const auto packet = container.next()) {
    const auto opened = packet->key ? open_packet(packet->bytes, 0) : std::nullopt;
    const auto number = opened ? std::optional(opened->marks.frame_number) : std::nullopt;
    if (stretch.first_time_us) {
      ++stretch.last;
      if (number && *number != stretch.last) return std::nullopt;
    } else if (number) {
      stretch = {*number, *number, packet->time_us};
    }
  }
  return stretch;
}

class TracksOfStretch final : public Source<TrafficFrame> {
 public:
  TracksOfStretch(std::vector<std::uint8_t> bytes, Scene scene, std::string path, Stretch stretch)
      : bytes_(std::move(bytes)),
        scene_(std::move(scene)),
        path_(std::move(path)),
        stretch_(stretch) {}

  std::optional<TrafficFrame> next() override {
    if (!all_) all_.emplace(std::move(bytes_), scene_, path_);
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
  std::vector<std::uint8_t> bytes_;
  Scene scene_;
  std::string path_;
  Stretch stretch_;
  std::optional<traffic::StoredTracksReader> all_;
  std::int64_t shift_us_ = 0;
};

std::string text_of(const std::vector<std::uint8_t>& bytes) { return {bytes.begin(), bytes.end()}; }

}  // namespace

std::optional<StoredAnalysis> open_stored_analysis(const std::string& path,
                                                   const WarningHandler& warn) {
  using traffic::stored_clock_name;
  using traffic::stored_scene_name;
  using traffic::stored_tracks_name;
  if (!is_kdt_file(path)) return std::nullopt;
  auto [found, damaged, rewritten] =
      read_attachments(path, {stored_scene_name, stored_tracks_name, stored_clock_name});
  if (!found.contains(stored_scene_name) || !found.contains(stored_tracks_name)) {
    if (damaged && warn)
      warn(path + ": it is damaged or cut short, and any tracks and scene that it stored are lost");
    return std::nullopt;
  }
  std::optional<Stretch> stretch(std::in_place);
  if (rewritten) stretch = stretch_in(path);
  if (!stretch) {
    if (warn) warn(path + ": its video was joined from pieces, so its stored tracks do not fit it");
    return std::nullopt;
  }
  StoredAnalysis stored{parse_saved_scene(text_of(found[stored_scene_name]), path)};
  stored.tracks = std::make_unique<TracksOfStretch>(std::move(found[stored_tracks_name]),
                                                    stored.scene, path, *stretch);
  // The start time is that of the recording's first frame.
  if (!found.contains(stored_clock_name) || stretch->first > 0) return stored;
  try {
    stored.start = ClockTime::parse(text_of(found[stored_clock_name]));
  } catch (const UsageError&) {
    if (warn) warn(path + ": its stored start time cannot be read");
  }
  return stored;
}

Footage open_footage(const std::string& path, const ReadOptions& options) {
  Footage footage{open_video(path, options)};
  if (std::error_code ignored; path == "-" || !std::filesystem::is_regular_file(path, ignored))
    return footage;
  // The first reading gives the sound and the warnings.
  footage.reopen = [path, threads = options.threads] {
    return open_video(path, {.threads = threads, .sound = false});
  };
  return footage;
}

}  // namespace kdt
