#pragma once

#include "core/worker_pool.h"
#include "hybrid/coded_picture.h"

namespace kdt {

/// Smooths the steps that coding left between cells: all upright edges first, then all level ones.
void deblock(CodedPicture& picture, WorkerPool& pool);

}  // namespace kdt
