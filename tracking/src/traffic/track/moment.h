#pragma once

#include "traffic/track/pictures.h"
#include "traffic/track/size_model.h"

namespace kdt::traffic {

/// What is known of a frame besides its blobs and detections.
struct Moment {
  const Pictures& pictures;
  const SizeModel& sizes;
  Box picture;
  double time_s;
  double elapsed_s;
};

}  // namespace kdt::traffic
