#pragma once

#include "traffic/detect/blob.h"
#include "traffic/track/size_model.h"
#include "traffic/track/track.h"

namespace kdt::traffic {

/// What is known of a frame besides its blobs.
struct Moment {
  const Pictures& pictures;
  const SizeModel& sizes;
  Box picture;
  double time_s;
  double elapsed_s;
};

/// Corrects tracks by the blobs that they lie on. A blob may hold several vehicles, and a vehicle
/// may have broken into several blobs. Returns the boxes that no track accounts for.
std::vector<Box> match_blobs(std::span<const Blob> blobs, std::span<Track> tracks,
                             const Moment& now);

}  // namespace kdt::traffic
