#pragma once

#include "kdt/recording.h"

namespace kdt {

/// Reads the files in turn. `join.open` must be set, and `join.starts` is empty or the first
/// file's.
std::unique_ptr<VideoSource> read_joined(const std::vector<RecordingFile>& files,
                                         const JoinOptions& join, const ReadOptions& options);

}  // namespace kdt
