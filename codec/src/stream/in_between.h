#pragma once

#include "format/picture_decoder.h"

namespace kdt {

/// The picture a fraction of the way from one to the next, made by moving the mesh that far. Each
/// cell follows whichever of its triangle's motions makes the two pictures agree best, and
/// neighbouring cells overlap so that no seams show.
Picture picture_between(const Picture& earlier, const Picture& later, const MeshStep& step,
                        double fraction);

}  // namespace kdt
