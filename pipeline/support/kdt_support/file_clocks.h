#pragma once

/// What the clocks of a recording's files say about each other.

#include <optional>
#include <string>

#include "kdt/clock.h"

namespace kdt {

/// The time in a name such as "cam_2024-05-01_08-30-00.mp4" or "20240501T083000Z.kdt".
std::optional<ClockTime> clock_in_name(const std::string& path);

/// Whether a file begins as the one before it ends, or repeats only the last moments of that.
bool adjoins(const ClockTime& first, double first_length_s, const ClockTime& second);

/// How far two files' start times may be from agreeing with a length, if nothing lies between.
double join_tolerance_s(const ClockTime& first, const ClockTime& second);

}  // namespace kdt
