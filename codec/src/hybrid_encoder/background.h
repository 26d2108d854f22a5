#pragma once

#include <memory>

#include "hybrid_encoder/plan.h"

namespace kdt {

/// The share of the key frame's detail that the background explains.
double explained_share(const SourcePicture& key, const Image& background, double error_per_bit);

/// The scene without its traffic, from at most 256 pictures. Null if the camera does not hold
/// still enough for it to pay.
std::shared_ptr<const Image> estimate_background(std::span<const Picture* const> pictures,
                                                 const SourcePicture& key, double error_per_bit);

}  // namespace kdt
