#pragma once

#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "kdt/traffic.h"

namespace kdt::python {

/// A road user in one frame.
struct UserRow {
  std::int64_t frame = 0;
  double time_s = 0;
  int id = 0;
  std::string kind;
  Pose footprint;
  /// Nothing for one who never moves.
  std::optional<double> heading_deg;
  /// In that frame's pixels, however the camera shook.
  Box box;
  bool seen = true;
  double confidence = 1;
  /// 0 if it is not known.
  double height_m = 0;
};

void append_users(const TrafficFrame& item, std::vector<UserRow>& rows);

/// What is behind a kdt.Frame.
struct VideoFrame {
  Frame frame;
  Rational pixel_aspect;
  std::vector<UserRow> users;
  /// Why the stored tracks could not be read. Only those who ask for them are told.
  std::exception_ptr tracks_failure;
};

}  // namespace kdt::python
