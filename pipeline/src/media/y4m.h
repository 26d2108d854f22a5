#pragma once

/// YUV4MPEG2 in 8-bit 4:2:0, read and written straight between the file and the planes. FFmpeg
/// would copy each picture twice more, which takes as long as decoding it.

#include <memory>

#include "kdt/video.h"
#include "kdt_support/file.h"

namespace kdt {

/// Whether the file starts with a Y4M header for 8-bit 4:2:0 pictures. Uses nothing up.
bool is_plain_y4m(InputFile& file);

/// `rate` takes the place of the header's.
std::unique_ptr<VideoSource> read_y4m(std::unique_ptr<InputFile> file, const WarningHandler& warn,
                                      std::optional<Rational> rate = {});

std::unique_ptr<Sink<Frame>> write_y4m(const std::string& path, const VideoFormat& format,
                                       const WarningHandler& warn);

}  // namespace kdt
