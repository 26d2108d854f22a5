#pragma once

#include "traffic/detect/blob.h"
#include "traffic/track/moment.h"
#include "traffic/track/track.h"

namespace kdt::traffic {

/// Corrects tracks by the blobs that they lie on. A blob may hold several vehicles, and a vehicle
/// may have broken into several blobs. Returns the boxes that no track accounts for.
std::vector<Box> match_blobs(std::span<const Blob> blobs, std::span<Track> tracks,
                             const Moment& now);

}  // namespace kdt::traffic
