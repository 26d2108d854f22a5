#pragma once

#include "traffic/track/moment.h"
#include "traffic/track/track.h"

namespace kdt::traffic {

/// A detection in steadied pixels, with what its score is worth.
struct Candidate : Detection {
  double strength = 0;
  bool strong = false;
  /// Until when it speaks for its track, if no later run of the detector does.
  double fresh_until_s = 0;
};

/// Corrects tracks by one run of a detector. Returns the candidates that deserve a new track.
std::vector<Candidate> match_detections(std::vector<Candidate> candidates, std::span<Track> tracks,
                                        const Moment& now);

void apply_detection(const Candidate& candidate, Track& track, const Moment& now,
                     bool shared = false);

}  // namespace kdt::traffic
