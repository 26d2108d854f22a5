#include "kdt_support/file_clocks.h"

#include <algorithm>
#include <cmath>
#include <filesystem>

namespace kdt {
namespace {

/// Times in whole seconds may be a second out, and a recorder begins a file at a key frame.
constexpr double coarse_tolerance_s = 1.5;
/// Finer times still vary with the network's delay.
constexpr double fine_tolerance_s = 0.25;
/// Recorders repeat a few seconds at a join. Far more means a clock that tells something else, such
/// as when the file was copied.
constexpr double longest_overlap_s = 60;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Year, month, day, hour, minute and second, each with at most one mark before it.
std::optional<ClockTime> clock_at_start_of(std::string_view text) {
  if (!text.starts_with("19") && !text.starts_with("20")) return std::nullopt;
  std::string packed;
  for (const std::size_t width : {4, 2, 2, 2, 2, 2}) {
    if (!text.empty() && !is_digit(text.front())) text.remove_prefix(1);
    if (text.substr(0, text.find_first_not_of("0123456789")).size() < width) return std::nullopt;
    packed += text.substr(0, width);
    text.remove_prefix(width);
  }
  constexpr std::size_t date_digits = 8;
  packed.insert(date_digits, "T");
  return ClockTime::try_parse(text.starts_with('Z') ? packed + 'Z' : packed);
}

}  // namespace

std::optional<ClockTime> clock_in_name(const std::string& path) {
  const std::string name = std::filesystem::path(path).filename();
  for (std::size_t at = 0; at < name.size(); ++at) {
    if (at > 0 && is_digit(name[at - 1])) continue;
    if (const auto clock = clock_at_start_of(std::string_view(name).substr(at))) return clock;
  }
  return std::nullopt;
}

bool adjoins(const ClockTime& first, double first_length_s, const ClockTime& second) {
  const double step_s = second.utc_s() - first.utc_s();
  const double gap_s = step_s - first_length_s;
  return first.has_date == second.has_date && step_s > 0 &&
         gap_s <= join_tolerance_s(first, second) && -gap_s <= std::min(longest_overlap_s, step_s);
}

double join_tolerance_s(const ClockTime& first, const ClockTime& second) {
  const auto is_whole = [](const ClockTime& time) {
    return time.seconds == std::floor(time.seconds);
  };
  return is_whole(first) && is_whole(second) ? coarse_tolerance_s : fine_tolerance_s;
}

}  // namespace kdt
