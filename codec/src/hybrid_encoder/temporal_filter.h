#pragma once

#include "hybrid_encoder/plan.h"
#include "kdt_support/worker_pool.h"

namespace kdt {

/// A picture blended with up to `radius` neighbours on each side, along its motion and where they
/// agree with it. Noise is dear to code and predicts nothing, so a reference serves the pictures
/// around it better without.
Image filter_in_time(const SourceWindow& window, const SourcePicture& source, int radius,
                     double error_per_bit, WorkerPool& pool);

}  // namespace kdt
