#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "kdt/study.h"

namespace kdt::study {

/// Of study.json.
inline constexpr int format_version = 1;

/// How much of the time around an event's worst moment its clip and replay show.
inline constexpr double seconds_before_event = 3;
inline constexpr double seconds_after_event = 2;
inline constexpr double quarter_hour_s = 900;
inline constexpr double decimetres_a_metre = 10;

/// Counted from the start of the clock if there is one, and else of the recording.
inline std::int64_t quarter_hour_at(const std::optional<ClockTime>& start, double elapsed_s) {
  const double start_s = start ? start->seconds : 0;
  return std::llround(std::clamp(std::floor((start_s + elapsed_s) / quarter_hour_s), -1e15, 1e15));
}

inline std::string class_label(const std::string& name) {
  return name.empty() ? "unclassified" : name;
}

inline bool is_counted(const StudyEvent& event) { return event.verdict != Verdict::rejected; }

inline std::string_view verdict_name(Verdict verdict) {
  if (verdict == Verdict::none) return "";
  return verdict == Verdict::confirmed ? "confirmed" : "rejected";
}

inline std::optional<Verdict> verdict_named(std::string_view name) {
  for (const Verdict verdict : {Verdict::none, Verdict::confirmed, Verdict::rejected}) {
    if (verdict_name(verdict) == name) return verdict;
  }
  return std::nullopt;
}

/// The bits of a step's last number in study.json.
inline constexpr int recorded_flag = 1;
inline constexpr int at_edge_flag = 2;
inline constexpr int fills_zone_flag = 4;

inline int flags_of(const QueueStep& step) {
  return step.is_recorded * recorded_flag + step.at_edge * at_edge_flag +
         step.fills_zone * fills_zone_flag;
}

inline std::string direction_name(bool rightwards) {
  return rightwards ? "rightwards" : "leftwards";
}

/// From the lines that a road user crossed, in order.
inline std::string movement_name(const std::vector<std::string>& lines) {
  if (lines.empty()) return "";
  return lines.size() == 1 ? lines.front() : lines.front() + " > " + lines.back();
}

/// Two sites may give their lines the same names, so tables of several put the site in front.
inline std::string line_label(const StudyRecording& recording, std::size_t line,
                              bool several_sites) {
  return (several_sites ? recording.site + ": " : "") + recording.lines.at(line).name;
}

inline std::string zone_label(const StudyRecording& recording, std::size_t zone,
                              bool several_sites) {
  return (several_sites ? recording.site + ": " : "") + recording.zones.at(zone).name;
}

/// The names, without their extensions, that clips and pictures have in a study's folder.
std::string event_stem(std::size_t number);
std::string incident_stem(std::size_t number);
std::string journey_stem(std::size_t number);

}  // namespace kdt::study
