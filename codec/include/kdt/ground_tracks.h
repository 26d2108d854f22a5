#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kdt/scene.h"
#include "kdt/track_files.h"

namespace kdt {

/// Tracks in metres, from whatever holds them.
struct GroundTracks {
  std::unique_ptr<Source<TrafficInstant>> instants;
  bool positions_are_fronts = false;
  /// An archive's.
  std::optional<Scene> scene;
  /// Every file that is read.
  std::vector<std::string> files;
};

/// Whether the names are of .kdt files or their folder, instead of track files.
bool names_archives(const std::vector<std::string>& names);

/// Opens track files on one clock, or the .kdt files of one recording. Throws Error if there are
/// no tracks, or if they are in pixels.
GroundTracks open_ground_tracks(const std::vector<std::string>& names,
                                const TrackFileOptions& options = {});

}  // namespace kdt
