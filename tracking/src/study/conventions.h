#pragma once

#include <string>

namespace kdt::study {

/// Of study.json.
inline constexpr int format_version = 1;

/// How much of the time around an event's worst moment its clip and replay show.
inline constexpr double seconds_before_event = 3;
inline constexpr double seconds_after_event = 2;
inline constexpr double quarter_hour_s = 900;

inline std::string class_label(const std::string& name) {
  return name.empty() ? "unclassified" : name;
}

}  // namespace kdt::study
