#pragma once

#include "kdt/recording.h"
#include "kdt/study.h"

namespace kdt::cli {

/// The .kdt files that a study's events are in.
struct ExportSource {
  /// As they are given to kdt decode.
  std::vector<std::string> names;
  /// Their own clock at the study's start, and how far into them that is.
  std::optional<ClockTime> clock;
  double offset_s = 0;
};

/// Nothing unless the recording is of .kdt files.
std::optional<ExportSource> export_source(const Recording& recording, std::int64_t skipped_us);

void add_export_commands(StudyRecording& recording, const ExportSource& source, bool anonymise);

}  // namespace kdt::cli
