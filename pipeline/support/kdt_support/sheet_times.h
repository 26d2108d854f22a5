#pragma once

/// Dates and times as a spreadsheet saves them, in the custom of its user's country.

#include <string>
#include <vector>

#include "kdt/clock.h"

namespace kdt {

/// Reads a column's cells. One such as "31/05/2024" tells for all whether the day comes first.
class SheetTimes {
 public:
  explicit SheetTimes(const std::vector<std::string>& cells);

  /// As ClockTime::parse(), and also "31/05/2024 08:00", "5/31/24 8:00 AM" or "31 May 2024 08:00".
  /// Throws UsageError, also if the day cannot be told from the month.
  ClockTime parse(const std::string& cell) const;

 private:
  bool day_first_ = false;
  bool month_first_ = false;
};

}  // namespace kdt
