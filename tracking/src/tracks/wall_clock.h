#pragma once

#include <map>
#include <optional>
#include <string>

#include "kdt/clock.h"
#include "kdt/error.h"

namespace kdt {

/// Turns the clock times in a table into seconds that run on where the clock does not: at midnight
/// if they have no date, and where summer time begins or ends if they have no zone. The rows may be
/// in order of time or of road user.
class WallClock {
 public:
  /// `warn` is told once of each kind of step.
  explicit WallClock(WarningHandler warn) : warn_(std::move(warn)) {}

  double seconds_of(const ClockTime& time, const std::string& id);
  /// The clock at the earliest row.
  const std::optional<ClockTime>& earliest() const { return earliest_; }

 private:
  /// A row's time as it is written, and what was added to it.
  struct Reading {
    double written_s = 0;
    double added_s = 0;
  };

  double step_of_clock_s(const ClockTime& time, const Reading& before, bool same_user);

  WarningHandler warn_;
  std::map<std::string, Reading, std::less<>> last_of_user_;
  std::optional<Reading> last_;
  std::optional<ClockTime> earliest_;
  double earliest_s_ = 0;
  bool in_time_order_ = true;
  bool passed_midnight_ = false;
  bool passed_hour_ = false;
};

}  // namespace kdt
