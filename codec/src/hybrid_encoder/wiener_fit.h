#pragma once

#include "hybrid/models.h"
#include "hybrid_encoder/picture_task.h"
#include "kdt_support/worker_pool.h"

namespace kdt {

/// For each plane of a deblocked picture, the filters that pay best: new ones, those that the tier
/// remembers, or none.
std::array<WienerFilters, 3> fit_wiener(const PictureTask& task, const FilterModels& models,
                                        const std::array<WienerFilters, 3>& remembered,
                                        WorkerPool& pool);

}  // namespace kdt
