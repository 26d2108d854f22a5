#pragma once

/// What a Matroska file holds apart from its pictures and sound. None of this needs FFmpeg.

#include <vector>

#include "matroska/ebml.h"

namespace kdt {

inline constexpr std::string_view kdt_four_cc = "KDT1";

namespace matroska {

/// Whether this is a regular file that holds a kdt video track.
bool holds_kdt_video(const std::string& path);

struct Outline {
  /// The intact elements of the segment, other than its clusters.
  std::vector<Element> parts;
  /// Some part is damaged or missing, or the file is shorter than it says.
  bool damaged = false;
};

/// Reads no cluster, and steps over them only if the file has no intact list of its parts.
Outline outline_of(File& file);

}  // namespace matroska
}  // namespace kdt
