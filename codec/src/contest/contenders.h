#pragma once

#include <functional>
#include <string>
#include <vector>

#include "kdt/contest.h"

namespace kdt::contest {

/// The pictures to encode, and the Y4M file that they come from.
struct RawClip {
  VideoSource& source;
  std::string path;
  std::int64_t duration_us = 0;
};

/// A codec with fixed settings, and one more that trades quality for size.
struct Contender {
  std::string name;
  /// For people: what it was told, with Q for the level.
  std::string settings;
  bool ours = false;
  /// Higher levels give smaller files.
  std::vector<double> levels;
  double lowest_level = 0;
  double highest_level = 51;
  bool whole_levels = false;
  /// Writes a Matroska file, on one thread. Empty if the encoder is not installed.
  std::function<void(const RawClip& clip, double level, const std::string& path)> encode;
  std::string missing = "the installed FFmpeg has no encoder for it";
};

/// `crfs` are the levels for the codecs that share x264's scale.
Contender peer(const std::string& name, const std::vector<double>& crfs,
               const std::string& scratch_folder);
Contender own_codec(const EncoderOptions& options, const std::vector<double>& crfs);

}  // namespace kdt::contest
