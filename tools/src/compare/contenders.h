#pragma once

#include <functional>
#include <string>
#include <vector>

#include "kdt/codec.h"
#include "kdt/video.h"

namespace kdt::compare {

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
  std::function<void(VideoSource& source, double level, const std::string& path)> encode;
};

std::vector<std::string> peer_names();
/// `crfs` are the levels for the codecs that share x264's scale.
Contender peer(const std::string& name, const std::vector<double>& crfs);
Contender own_codec(const EncoderOptions& options, const std::vector<double>& crfs);

/// Runs a graph on one thread, and throws Error after Ctrl-C.
void run_alone(Graph& graph);

}  // namespace kdt::compare
