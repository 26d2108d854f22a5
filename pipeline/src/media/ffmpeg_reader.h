#pragma once

#include <memory>

#include "kdt/video.h"

namespace kdt {

class Demuxer;

/// Decodes with FFmpeg. If `like` is given, pictures are converted to its size and colours.
std::unique_ptr<VideoSource> read_with_ffmpeg(std::unique_ptr<Demuxer> demuxer,
                                              const ReadOptions& options,
                                              const VideoFormat* like = nullptr);

}  // namespace kdt
