#pragma once

/// Takes a stretch out of .kdt files without coding it again.

#include <cstdint>
#include <optional>
#include <string>

#include "kdt/clock.h"
#include "kdt/recording.h"

namespace kdt {

struct CutOptions {
  /// As for find_stretch() in kdt/excerpt.h.
  ClockTime from;
  ClockTime to;
  WarningHandler warn;
};

struct CutResult {
  std::int64_t frames = 0;
  /// A cut begins at the last key frame or entry before `from`, which is this much earlier.
  std::int64_t lead_us = 0;
  /// Of its first frame, if the recording has a clock.
  std::optional<ClockTime> start;
};

/// Writes a file that is whole by itself, with the same pictures, sound and stored tracks. Throws
/// Error if nothing was recorded in the stretch, or if it is damaged.
CutResult cut_recording(const Recording& recording, const std::string& path,
                        const CutOptions& options);

}  // namespace kdt
