#include "kdt/clock.h"

#include <algorithm>
#include <cmath>
#include <sstream>

#include <date/date.h>
#include <fmt/core.h>

#include "kdt/error.h"

namespace kdt {
namespace {

using Fields = date::fields<std::chrono::nanoseconds>;

constexpr double seconds_a_day = 86'400;
constexpr std::string_view digits = "0123456789";

std::size_t leading_digits(std::string_view text) {
  return std::min(text.find_first_not_of(digits), text.size());
}

/// The date's part of a format. With dots the day may come first; with slashes nobody could tell it
/// from the month.
std::string date_format(std::string_view text) {
  const std::size_t count = leading_digits(text);
  const char mark = count < text.size() ? text[count] : '\0';
  if (count == 8) return "%Y%m%d";
  if (count == 4 && (mark == '-' || mark == '/' || mark == '.'))
    return fmt::format("%Y{0}%m{0}%d", mark);
  return count <= 2 && mark == '.' ? "%d.%m.%Y" : "";
}

std::string time_format(std::string_view text, bool has_date) {
  const auto colons = std::ranges::count(text, ':');
  if (colons > 0) return colons == 1 ? "%4H:%M" : "%4H:%M:%24S";
  // Four digits alone are more likely a year.
  return leading_digits(text) == 4 && has_date ? "%H%M" : "%H%M%24S";
}

/// Nothing unless the format accounts for the whole text.
std::optional<Fields> read(std::string text, const std::string& format,
                           std::chrono::minutes* offset = nullptr) {
  std::istringstream stream(std::move(text));
  stream.imbue(std::locale::classic());
  Fields fields;
  std::string* no_abbreviation = nullptr;
  date::from_stream(stream, format.c_str(), fields, no_abbreviation, offset);
  if (stream.fail() || stream.peek() != std::istringstream::traits_type::eof()) return std::nullopt;
  return fields;
}

std::optional<double> read_date(std::string_view text, const std::string& format) {
  const auto fields = read(std::string(text), format);
  if (!fields || !fields->ymd.ok() || fields->ymd.year() < date::year(1000)) return std::nullopt;
  return date::sys_days(fields->ymd).time_since_epoch().count() * seconds_a_day;
}

std::optional<double> read_time(std::string text, bool has_date) {
  std::ranges::replace(text, ',', '.');
  // No field is longer than 235959, and the library's nanoseconds would overflow.
  constexpr int too_many_digits = 7;
  const std::string_view whole = std::string_view(text).substr(0, text.find('.'));
  if (!std::ranges::search_n(whole, too_many_digits, ':', std::not_equal_to()).empty())
    return std::nullopt;
  // The library would carry 61 minutes into the next hour.
  const std::size_t colon = text.find(':');
  const std::size_t minutes_at = colon == std::string::npos ? 2 : colon + 1;
  if (leading_digits(text.substr(std::min(minutes_at, text.size()))) >= 2 && text[minutes_at] > '5')
    return std::nullopt;
  const auto fields = read(text, time_format(text, has_date));
  if (!fields || fields->tod.seconds().count() > 60 ||
      (has_date && fields->tod.hours().count() > 23))
    return std::nullopt;
  return std::chrono::duration<double>(fields->tod.to_duration()).count();
}

std::optional<int> read_offset_min(std::string_view zone) {
  if (zone == "Z" || zone == "UTC") return 0;
  if (zone.starts_with("UTC")) zone.remove_prefix(3);
  constexpr auto farthest = std::chrono::hours(24);
  std::chrono::minutes offset{};
  const bool packed = zone.size() == 5 && zone.find(':') == std::string_view::npos;
  // Without the hours' digits, the library negates a number that it never read.
  if (zone.find_first_of("+-") != 0 || leading_digits(zone.substr(1)) < (packed ? 4U : 1U))
    return std::nullopt;
  if (!read(std::string(zone), packed ? "%z" : "%Ez", &offset) ||
      std::chrono::abs(offset) >= farthest || (zone.size() >= 5 && zone[zone.size() - 2] > '5'))
    return std::nullopt;
  return static_cast<int>(offset.count());
}

std::string offset_text(int offset_min) {
  return fmt::format("{}{:02}:{:02}", offset_min < 0 ? '-' : '+', std::abs(offset_min) / 60,
                     std::abs(offset_min) % 60);
}

}  // namespace

std::optional<ClockTime> ClockTime::try_parse(std::string_view text) {
  ClockTime time;
  if (const std::string format = date_format(text); !format.empty()) {
    const std::size_t end = text.find_first_of("T _");
    const auto date_s = read_date(text.substr(0, end), format);
    if (!date_s || end == std::string_view::npos) return std::nullopt;
    time = {*date_s, true};
    text.remove_prefix(end + 1);
  }
  const std::size_t end = std::min(text.find_first_not_of("0123456789:.,"), text.size());
  const auto time_s = read_time(std::string(text.substr(0, end)), time.has_date);
  if (!time_s) return std::nullopt;
  time.seconds += *time_s;
  text.remove_prefix(end);
  if (text.starts_with(' ')) text.remove_prefix(1);
  if (text.empty()) return time;
  time.utc_offset_min = read_offset_min(text);
  return time.utc_offset_min ? std::optional(time) : std::nullopt;
}

ClockTime ClockTime::parse(std::string_view text) {
  const auto time = try_parse(text);
  if (!time || (!time->has_date && time->seconds >= seconds_a_day)) {
    throw UsageError(
        "expected a time such as \"2024-05-01 08:30:00\", with the year first, or 08:30");
  }
  return *time;
}

std::optional<ClockTime> ClockTime::from_utc(std::optional<std::int64_t> time_us) {
  if (!time_us) return std::nullopt;
  return ClockTime{static_cast<double>(*time_us) / 1e6, true, 0};
}

std::string ClockTime::text() const {
  // Within the calendar's 32,767 years.
  constexpr double latest_s = 9e11;
  const date::sys_seconds moment(
      std::chrono::seconds(std::llround(std::floor(std::clamp(seconds, -latest_s, latest_s)))));
  return date::format(std::locale::classic(), has_date ? "%F %T" : "%T", moment);
}

std::string ClockTime::zone_text() const {
  if (!utc_offset_min) return {};
  return *utc_offset_min == 0 ? "UTC" : "UTC" + offset_text(*utc_offset_min);
}

std::string ClockTime::iso_text() const {
  const double exact_ms = std::round(1e3 * seconds);
  const double whole_s = std::floor(exact_ms / 1e3);
  std::string iso = ClockTime{whole_s, has_date}.text();
  std::ranges::replace(iso, ' ', 'T');
  if (exact_ms > 1e3 * whole_s) iso += fmt::format(".{:03.0f}", exact_ms - 1e3 * whole_s);
  if (!utc_offset_min) return iso;
  return iso + (*utc_offset_min == 0 ? "Z" : offset_text(*utc_offset_min));
}

}  // namespace kdt
