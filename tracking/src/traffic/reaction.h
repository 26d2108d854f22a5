#pragma once

#include <deque>

#include "kdt/traffic.h"

namespace kdt::traffic {

/// Whether the items from the first onwards bear out a hazard of the first. Two road users who are
/// really on a collision course must brake, swerve or collide. If both carry on as they were, their
/// footprints were measured wrongly. Speeds may be off by the share `speed_error`.
bool is_borne_out(const Hazard& hazard, const std::deque<TrafficFrame>& items,
                  Prediction prediction, double speed_error);

}  // namespace kdt::traffic
