#pragma once

/// What FFmpeg tells of a .kdt file, for readers that are without it.

#include "kdt/clock.h"
#include "kdt/frame.h"
#include "matroska/ebml.h"

namespace kdt::matroska {

/// When the last frame ends. It goes by the last clusters, so it holds for a file that was cut
/// short or never finished, and it reads little more than those.
std::int64_t video_end_us(File& file, Rational rate);

/// The start time in the container's header.
std::optional<ClockTime> stated_start(File& file);

struct SoundTrack {
  std::int64_t number = 0;
  /// Of a codec that is stored as Windows has it, as a camera's G.711 is; otherwise 0.
  int wave_format_tag = 0;
};
std::optional<SoundTrack> first_sound_track(File& file);

}  // namespace kdt::matroska
