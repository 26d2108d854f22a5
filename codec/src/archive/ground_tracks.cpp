#include "kdt/ground_tracks.h"

#include <algorithm>
#include <filesystem>

#include "kdt/tracked_archive.h"

namespace kdt {
namespace {

constexpr const char* needs_metres =
    ": its tracks are in pixels, and this needs metres; see kdt calibrate";

class StoredInstants final : public Source<TrafficInstant> {
 public:
  explicit StoredInstants(std::unique_ptr<Source<TrafficFrame>> items) : items_(std::move(items)) {}

  std::optional<TrafficInstant> next() override {
    const std::optional<TrafficFrame> item = items_->next();
    return item ? std::optional(instant_of(*item)) : std::nullopt;
  }

 private:
  std::unique_ptr<Source<TrafficFrame>> items_;
};

GroundTracks from_archives(const std::vector<std::string>& names, const TrackFileOptions& options) {
  if (options.frames_per_second)
    throw UsageError("a frame rate is not for a .kdt file, which has its times");
  const Recording recording = find_recording(names, {.warn = options.warn});
  std::optional<StoredAnalysis> stored = open_stored_analysis(recording, options.warn);
  if (!stored) {
    throw Error(recording.name() +
                ": it holds video but no tracks; kdt overlay --archive writes a file with both");
  }
  if (!stored->scene.calibration) throw Error(recording.name() + needs_metres);
  GroundTracks tracks{std::make_unique<StoredInstants>(std::move(stored->tracks)), false,
                      std::move(stored->scene)};
  for (const RecordingFile& file : recording.files()) tracks.files.push_back(file.path);
  return tracks;
}

}  // namespace

bool names_archives(const std::vector<std::string>& names) {
  return std::ranges::any_of(names, [](const std::string& name) {
    std::error_code ignored;
    return is_kdt_file(name) || std::filesystem::is_directory(name, ignored);
  });
}

GroundTracks open_ground_tracks(const std::vector<std::string>& names,
                                const TrackFileOptions& options) {
  if (names_archives(names)) return from_archives(names, options);
  std::unique_ptr<TrackFile> file = TrackFile::joined(names, options);
  const TrackFileInfo info = file->info();
  if (info.in_pixels) throw Error(names.front() + needs_metres);
  GroundTracks tracks{std::move(file), info.positions_are_fronts, std::nullopt, names};
  tracks.files.insert(tracks.files.end(), info.companions.begin(), info.companions.end());
  return tracks;
}

}  // namespace kdt
