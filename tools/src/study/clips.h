#pragma once

#include "core/output_folder.h"
#include "kdt/video.h"
#include "report/page.h"

namespace kdt::study {

/// Reads the video once, writes a picture and a clip of each of the recording's events into the
/// folder, and names them in the recording. The first frame becomes the backdrop of its view.
void cut_clips(VideoSource& video, const OutputFolder& folder, report::Json& recording,
               const std::function<bool()>& should_stop);

}  // namespace kdt::study
