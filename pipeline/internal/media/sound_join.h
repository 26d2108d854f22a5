#pragma once

#include <span>

#include "kdt/frame.h"

namespace kdt {

/// The sound of several frames, as it would be carried by one at `time_us`. Null if they have none.
std::shared_ptr<const Sound> join_sound(std::span<const Frame> frames, std::int64_t time_us);

/// Whether packets of the one can go into tracks made for the other. Either may be null.
bool same_codecs(const SoundTracks* a, const SoundTracks* b);

}  // namespace kdt
