#include "cli/open_video.h"

#include "kdt/archive.h"
#include "matroska/outline.h"

namespace kdt::cli {

std::unique_ptr<VideoSource> open_video(const std::string& name, const ReadOptions& options) {
  if (is_kdt_file(name)) {
    return std::make_unique<ArchiveReader>(
        name,
        ArchiveReadOptions{{.threads = options.threads, .warn = options.warn}, options.sound});
  }
  return std::make_unique<VideoReader>(name, options);
}

}  // namespace kdt::cli
