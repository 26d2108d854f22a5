#pragma once

/// One camera's recording, in any number of files. docs/video-files.md has the rules.
///
///     const kdt::Recording day({"monday/"});
///     const auto video = day.open();

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kdt/video.h"

namespace kdt {

struct JoinOptions {
  /// The clock at the start of the recording, or of each name, in place of the files' own.
  std::vector<ClockTime> starts;
  /// As in ReadOptions, for every reading.
  std::optional<Rational> frame_rate;
  /// Told of the files in a folder that cannot be read.
  WarningHandler warn;
  /// Opens one file; by default with a VideoReader. kdt/archive.h has one for .kdt files too.
  std::function<std::unique_ptr<VideoSource>(const std::string&, const ReadOptions&)> open;
};

/// What decides a file's place. A recording of one file has no need of more than its path.
struct RecordingFile {
  std::string path;
  std::optional<ClockTime> start;
  std::optional<std::int64_t> first_timestamp_us;
  std::int64_t expected_duration_us = 0;
  Rational frame_rate;
};

class Recording {
 public:
  /// Takes files and folders, or "-" alone, and puts the files in order: by their start times, or
  /// else by name. Throws Error if a file that is named cannot be read, or a folder has no video.
  explicit Recording(const std::vector<std::string>& names, JoinOptions options = {});

  const std::vector<RecordingFile>& files() const { return files_; }
  /// For messages: the one file or folder, or "FIRST and N more".
  const std::string& name() const { return name_; }
  /// False for a pipe.
  bool can_reopen() const;

  /// The frames of all files, in the first one's size and colours, with one file open at a time.
  /// Frame numbers and times run on across the joins, and a gap between files stays in the times.
  std::unique_ptr<VideoSource> open(ReadOptions options = {}) const;

 private:
  JoinOptions options_;
  std::vector<RecordingFile> files_;
  std::string name_;
};

}  // namespace kdt
