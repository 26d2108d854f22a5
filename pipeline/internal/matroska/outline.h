#pragma once

/// What a Matroska file holds apart from its pictures and sound. None of this needs FFmpeg.

#include <vector>

#include "matroska/ebml.h"

namespace kdt {

inline constexpr std::string_view kdt_four_cc = "KDT1";
/// Matroska leaves the block additions of this id to the codec, and FFmpeg copies them.
inline constexpr std::int64_t kdt_addition_id = 1;

namespace matroska {

/// The entry of the kdt video track, if there is one.
std::optional<Element> kdt_track_entry(File& file);
/// The codec's header, read without FFmpeg. Empty if there is none.
std::vector<std::uint8_t> kdt_codec_header(const std::string& path);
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
