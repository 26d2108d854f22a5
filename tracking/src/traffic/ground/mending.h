#pragma once

/// Finds the tracks that are one road user: doubles, and fragments with a gap between them.

#include <map>

#include "traffic/ground/ground_track.h"

namespace kdt::traffic {

using GroundTracks = std::map<int, GroundTrack>;

/// The longest that a road user may be out of sight and keep its id.
inline constexpr double longest_gap_s = 6;

/// Unites such tracks under the earlier one's id, and returns the ids that are gone with what they
/// became. Only tracks that start by `until_s` and have not been handed on can go, and no gap is
/// filled before `from_s`. The tracks are solved, before and after.
std::map<int, int> mend(const Camera& camera, GroundTracks& tracks, double from_s, double until_s);

}  // namespace kdt::traffic
