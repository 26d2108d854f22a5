#pragma once

#include "batch/passed_options.h"

namespace kdt::batch {

/// Makes one job of videos that have one site and scene and follow each other without a gap, up to
/// a day of them. It takes the name of the first. The videos' lengths are noted in `results`, so
/// that each is opened once, and so that jobs stay as they were when a video is away.
std::vector<Job> join_adjoining(const std::vector<Job>& rows, const PassedOptions& options,
                                const std::string& results);

}  // namespace kdt::batch
