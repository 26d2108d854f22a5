#pragma once

#include <map>

#include "kdt/comparison.h"
#include "report/page.h"

namespace kdt::report {

/// What `kdt report` says about a pair of videos.
struct Findings : Measurement {
  /// For a .kdt file.
  std::map<std::string, double> bytes_by_part;
};

/// The figures of one frame that the tables show.
struct FrameFigures {
  explicit FrameFigures(const MeasuredFrame& measured);

  std::int64_t frame;
  double time_s;
  bool key;
  std::int64_t bytes;
  Quality quality;
};

std::string as_table(const Findings& measurement, std::span<const FrameFigures> frames);
Json as_json(const Findings& measurement, std::span<const FrameFigures> frames);

/// Whole bytes, largest first, and with the container, so that they add up to the file.
Json parts_as_json(const std::map<std::string, double>& bytes_by_part, std::int64_t total_bytes);

}  // namespace kdt::report
