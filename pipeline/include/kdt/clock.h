#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace kdt {

/// A time as the site's clock shows it, and that clock's distance from UTC if it is known.
struct ClockTime {
  /// Reads "2024-05-01T08:30:00", with a space for the T, without the seconds, with a zone such as
  /// "Z" or "+02:00", or as a time of day alone. Throws UsageError.
  static ClockTime parse(std::string_view text);
  /// As parse(), but gives nothing for what is not a time. A time without a date may run past 24
  /// hours, as a simulator's does.
  static std::optional<ClockTime> try_parse(std::string_view text);
  /// From microseconds since 1970 UTC.
  static std::optional<ClockTime> from_utc(std::optional<std::int64_t> time_us);

  /// The same clock some time later.
  ClockTime after(double elapsed_s) const {
    return {seconds + elapsed_s, has_date, utc_offset_min};
  }
  /// `seconds` in UTC. A clock without a zone is taken as it is.
  double utc_s() const { return seconds - 60.0 * utc_offset_min.value_or(0); }

  /// "2024-05-01 08:30:00" or "08:30:00".
  std::string text() const;
  /// "UTC", "UTC+02:00", or empty.
  std::string zone_text() const;
  /// In ISO 8601, to the millisecond and with the zone if it is known.
  std::string iso_text() const;

  /// On this clock, since the start of 1970, or of the day if there is no date.
  double seconds = 0;
  bool has_date = false;
  /// Positive east of Greenwich.
  std::optional<int> utc_offset_min;
};

}  // namespace kdt
