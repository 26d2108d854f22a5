#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace kdt::study {

/// A time as the site's clock shows it. Nothing is converted between time zones.
struct ClockTime {
  /// Reads "2024-05-01T08:30:00", with a space for the T, without the seconds, with a zone such as
  /// "Z" or "+02:00", or as a time of day alone. Throws UsageError.
  static ClockTime parse(const std::string& text);
  static std::optional<ClockTime> from_utc(std::optional<std::int64_t> time_us);

  /// The clock `offset_s` later, as "2024-05-01 08:30:00" or "08:30:00".
  std::string text(double offset_s = 0) const;
  /// The same in ISO 8601, with the zone if it is known, as parse() reads it.
  std::string iso_text(double offset_s = 0) const;

  /// Since the start of 1970, or of the day if there is no date.
  double seconds = 0;
  bool has_date = false;
  /// As it was given; may be empty.
  std::string zone;
};

}  // namespace kdt::study
