#pragma once

#include <iosfwd>

#include "kdt/graph_replay.h"
#include "replay/model.h"

namespace kdt::replay {

/// The model as it is now.
void write_svg(std::ostream& stream, const Model& model, double time,
               const GraphPictureOptions& options);

/// Advances the model from frame to frame, up to a time.
std::unique_ptr<VideoSource> animate(Model& model, double until,
                                     const GraphPictureOptions& options);

}  // namespace kdt::replay
