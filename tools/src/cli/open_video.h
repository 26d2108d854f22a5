#pragma once

#include <memory>
#include <string>

#include "kdt/video.h"

namespace kdt::cli {

/// Picks the reader for a video that the user has named.
std::unique_ptr<VideoSource> open_video(const std::string& name, const ReadOptions& options);

}  // namespace kdt::cli
