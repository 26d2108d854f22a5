#pragma once

/// The mesh is sparse, so a cell's path is seldom quite right. Where a picture lies between its
/// references, the decoder mends the path by itself, until the two agree.

#include "hybrid/coded_picture.h"

namespace kdt {

inline bool is_refined(const CodedPicture& picture, Motion motion) {
  return picture.features.refined_paths && motion.origin == Origin::both &&
         motion.guide != Motion::still && picture.mesh.times.lies_between();
}

/// What to add to a cell's shift towards the first reference, and to take from that towards the
/// second: one step of Lucas and Kanade's method.
Offset path_nudge_32nds(const CodedPicture& picture, int guide, int column, int row);

/// A cell's luma from both references.
void predict_nudged(const CodedPicture& picture, int guide, int column, int row, Offset nudge_32nds,
                    View out);

}  // namespace kdt
