#pragma once

#include "hybrid/coded_picture.h"
#include "kdt_support/worker_pool.h"

namespace kdt {

/// Smooths the steps that coding left between cells: all upright edges first, then all level ones.
void deblock(CodedPicture& picture, WorkerPool& pool);

}  // namespace kdt
