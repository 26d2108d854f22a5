#pragma once

#include "kdt/traffic.h"

namespace kdt::traffic {

/// Stored tracks that can be read from any time on, as those in chunks can.
class SeekableTracks : public Source<TrafficFrame> {
 public:
  /// A reader of its own, which starts at or before the time. Its frames' numbers count from there.
  virtual std::unique_ptr<Source<TrafficFrame>> from(std::int64_t time_us) const = 0;
};

}  // namespace kdt::traffic
