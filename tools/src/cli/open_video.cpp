#include "cli/open_video.h"

namespace kdt::cli {

std::unique_ptr<VideoSource> open_video(const std::string& name, const ReadOptions& options) {
  return std::make_unique<VideoReader>(name, options);
}

}  // namespace kdt::cli
