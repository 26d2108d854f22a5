#pragma once

#include <string>
#include <vector>

namespace kdt::batch {

/// A row's file or folder.
struct Input {
  std::string path;
  /// In a form that --start-time takes; may be empty.
  std::string start_time;
};

/// One recording to analyse. Paths are absolute.
struct Job {
  /// Whether the input is a track file instead of a video, going by its name.
  bool holds_tracks() const;

  /// Of its folder of results; distinct within a manifest, and a safe file name.
  std::string name;
  /// One, unless rows were joined.
  std::vector<Input> inputs;
  std::string scene;
  std::string site;
};

/// Reads a table with the column `input`, and perhaps `scene`, `start_time`, `site` and `name`.
/// Relative paths start at the manifest's folder.
std::vector<Job> read_manifest(const std::string& path);

}  // namespace kdt::batch
