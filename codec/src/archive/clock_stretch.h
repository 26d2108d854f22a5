#pragma once

#include "kdt/recording.h"

namespace kdt {

/// The files that hold a stretch of a recording, and where it lies on their own time.
struct ClockStretch {
  Recording files;
  std::int64_t from_us = 0;
  std::int64_t to_us = 0;
};

/// The clocks are read as CutOptions says. Throws UsageError if they do not make a stretch.
ClockStretch find_stretch(const Recording& recording, ClockTime from, ClockTime to);

}  // namespace kdt
