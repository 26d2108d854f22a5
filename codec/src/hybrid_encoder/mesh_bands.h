#pragma once

#include "hybrid_encoder/vertex_fitter.h"
#include "kdt_support/worker_pool.h"

namespace kdt {

/// Fits a picture's mesh in bands side by side, if there is enough motion for that to pay. The
/// bands depend on the picture alone, so the result is the same on any number of threads.
MeshUpdate fit_mesh(const MotionMesh& start, const CellCosts& costs, const PlannedPicture& plan,
                    const MeshModels& models, const HybridSettings& settings, WorkerPool& pool);

}  // namespace kdt
