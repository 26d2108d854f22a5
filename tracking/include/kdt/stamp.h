#pragma once

#include <memory>
#include <optional>

#include "kdt/clock.h"
#include "kdt/frame.h"
#include "kdt/graph.h"

namespace kdt {

/// Draws each frame's clock into it, to the millisecond. `start` is the clock at time 0.
std::unique_ptr<Stage<Frame, Frame>> make_clock_stamp(const VideoFormat& format,
                                                      const ClockTime& start);

}  // namespace kdt
