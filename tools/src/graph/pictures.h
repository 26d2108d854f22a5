#pragma once

#include <iosfwd>

#include "graph/model.h"
#include "kdt/video.h"

namespace kdt::cli {

struct PictureOptions {
  int width = 1280;
  int height = 720;
  double frames_per_second = 25;
  /// Units of the model's time in a second of video.
  double speed = 1;
};

/// The model as it is now.
void write_svg(std::ostream& stream, const Model& model, double time,
               const PictureOptions& options);

/// Advances the model from frame to frame, up to a time.
std::unique_ptr<VideoSource> animate(Model& model, double until, const PictureOptions& options);

}  // namespace kdt::cli
