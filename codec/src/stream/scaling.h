#pragma once

#include "kdt/frame.h"

namespace kdt {

/// Resamples with a Catmull-Rom filter, which widens when shrinking so that nothing aliases.
Picture scale_picture(const Picture& picture, int width, int height);

}  // namespace kdt
