#pragma once

#include "kdt/traffic.h"
#include "study/clock_time.h"

namespace kdt::overlay {

/// The attachment that holds --start-time, in ISO 8601.
inline constexpr const char* stored_clock_name = "start_time.txt";

/// The analysis in a .kdt file.
struct StoredAnalysis {
  Scene scene;
  /// For the frames that the file has, if another program has cut it. It throws Error if the tracks
  /// are damaged or of a later version, but not before the first is asked for.
  std::unique_ptr<Source<TrafficFrame>> tracks;
  /// What --start-time said.
  std::optional<study::ClockTime> start;
};

/// Nothing if the file is not a .kdt file or has no usable tracks. It loads FFmpeg only if another
/// program has rewritten the file.
std::optional<StoredAnalysis> open_stored_analysis(const std::string& path,
                                                   const WarningHandler& warn);

}  // namespace kdt::overlay
