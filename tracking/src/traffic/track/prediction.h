#pragma once

#include "traffic/track/moment.h"
#include "traffic/track/track.h"

namespace kdt::traffic {

/// Moves tracks into the new frame, by optical flow where that works and else by their velocities.
/// They are left in order, the nearest first.
void predict(std::vector<Track>& tracks, const Moment& now);

}  // namespace kdt::traffic
