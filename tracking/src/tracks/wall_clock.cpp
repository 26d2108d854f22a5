#include "tracks/wall_clock.h"

#include <cmath>
#include <utility>

#include <fmt/core.h>

namespace kdt {
namespace {

constexpr double hour_s = 3600;
constexpr double day_s = 86'400;
/// A shorter step back may be the start of another block of rows, such as the pedestrians'.
constexpr double midnight_step_s = 22 * hour_s;
/// Clocks change on the hour, and no later in the night than this.
constexpr double latest_change_s = 4 * hour_s;
/// The rows on either side of a change are this near to it.
constexpr double near_change_s = 120;

bool is_at_a_change(double clock_s) {
  const double of_day_s = std::fmod(clock_s + near_change_s, day_s);
  return of_day_s < latest_change_s + hour_s && std::fmod(of_day_s, hour_s) < 2 * near_change_s;
}

bool is_sunday(const ClockTime& time) {
  // 1970 began on a Thursday.
  constexpr int first_sunday = 3;
  return time.has_date && std::fmod(std::floor(time.seconds / day_s), 7) == first_sunday;
}

}  // namespace

double WallClock::step_of_clock_s(const ClockTime& time, const Reading& before, bool same_user) {
  const double step_s = time.utc_s() - before.written_s;
  if (!time.has_date && time.seconds < day_s && before.written_s < day_s &&
      std::abs(step_s) > midnight_step_s) {
    if (!std::exchange(passed_midnight_, true))
      warn_(
          "the times have no date and pass midnight; those after it are taken for the next day's");
    return std::copysign(day_s, step_s);
  }
  if (time.utc_offset_min || std::abs(std::abs(step_s) - hour_s) > near_change_s ||
      !is_at_a_change(time.seconds) || !is_at_a_change(before.written_s))
    return 0;
  // Between two road users, such a step may be only the order of the rows, or an empty road.
  const bool ends_summer = step_s < 0 && in_time_order_ && is_sunday(time);
  if (!same_user && !passed_hour_ && !ends_summer) return 0;
  if (!std::exchange(passed_hour_, true)) {
    warn_(fmt::format(
        "the times have no zone and step by an hour at {}; that is taken for summer time, and "
        "clocks are given as before the step",
        time.text()));
  }
  return std::copysign(hour_s, step_s);
}

double WallClock::seconds_of(const ClockTime& time, const std::string& id) {
  Reading reading{time.utc_s()};
  const auto [own, is_new] = last_of_user_.try_emplace(id);
  if (last_) {
    const Reading before = is_new ? *last_ : own->second;
    reading.added_s = before.added_s - step_of_clock_s(time, before, !is_new);
    in_time_order_ =
        in_time_order_ && reading.written_s + reading.added_s >= last_->written_s + last_->added_s;
  }
  last_ = own->second = reading;
  const double seconds = reading.written_s + reading.added_s;
  if (!earliest_ || seconds < earliest_s_) {
    earliest_ = time;
    earliest_s_ = seconds;
  }
  return seconds;
}

}  // namespace kdt
