#pragma once

#include <memory>

#include "hybrid_encoder/plan.h"

namespace kdt {

/// The scene without its traffic, from the pictures between a key frame and `last_serial`. Null if
/// there are too few, or if the camera does not hold still enough for it to pay.
std::shared_ptr<const Image> estimate_background(const SourceWindow& window,
                                                 const SourcePicture& key, std::int64_t last_serial,
                                                 double error_per_bit);

}  // namespace kdt
