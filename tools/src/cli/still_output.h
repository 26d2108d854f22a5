#pragma once

#include "cli/context.h"

namespace kdt::cli {

/// Whether the name ends in .png, .jpg or .jpeg.
bool is_still_name(const std::string& name);

/// Claims an output, and writes the first frame that it is given into it, with square pixels.
std::unique_ptr<Sink<Frame>> create_still(Context& context, const std::string& name,
                                          const VideoFormat& format);

}  // namespace kdt::cli
