#pragma once

#include <memory>

#include "kdt/video.h"

namespace kdt {

std::unique_ptr<Sink<Frame>> write_mp4(const std::string& path, const VideoFormat& format,
                                       const WriteOptions& options);

std::unique_ptr<Sink<Frame>> write_lossless_mkv(const std::string& path, const VideoFormat& format,
                                                const WriteOptions& options);

}  // namespace kdt
