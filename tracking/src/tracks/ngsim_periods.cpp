#include "tracks/ngsim_periods.h"

#include <algorithm>
#include <cmath>

namespace kdt {
namespace {

/// Enough to hold several frames of one period, in whatever order the rows are.
constexpr std::size_t rows_to_judge = 2000;
/// Starts that are nearer than half a frame are the same.
constexpr double same_start_s = 0.05;
/// Periods last a quarter of an hour, so starts that are nearer than this are not two periods'.
constexpr double shortest_period_s = 30;

}  // namespace

void NgsimPeriods::add(TrackRow row, double global_time_s, const TrackRowHandler& on_row) {
  const double start_s = global_time_s - row.time_s;
  if (keeps_step_) {
    pass_on(row, start_s, on_row);
    return;
  }
  held_.emplace_back(std::move(row), start_s);
  if (held_.size() == rows_to_judge) judge_held(on_row);
}

bool NgsimPeriods::end_file(const TrackRowHandler& on_row) {
  if (!keeps_step_) judge_held(on_row);
  return std::exchange(keeps_step_, std::nullopt).value_or(true);
}

/// A spreadsheet saves 1118846980200 as 1.11885E+12, and then every frame implies another start.
void NgsimPeriods::judge_held(const TrackRowHandler& on_row) {
  std::vector<double> starts_s;
  starts_s.reserve(held_.size());
  for (const auto& [row, start_s] : held_) starts_s.push_back(start_s);
  std::ranges::sort(starts_s);
  keeps_step_ =
      std::ranges::adjacent_find(starts_s, [](double earlier_s, double later_s) {
        return later_s - earlier_s > same_start_s && later_s - earlier_s < shortest_period_s;
      }) == starts_s.end();
  for (auto& [row, start_s] : std::exchange(held_, {})) pass_on(row, start_s, on_row);
}

void NgsimPeriods::pass_on(TrackRow& row, double start_s, const TrackRowHandler& on_row) {
  if (keeps_step_.value_or(false)) {
    auto period = std::ranges::find_if(starts_s_, [start_s](double known_s) {
      return std::abs(known_s - start_s) < shortest_period_s;
    });
    if (period == starts_s_.end()) period = starts_s_.insert(period, start_s);
    row.series = static_cast<int>(period - starts_s_.begin());
    // To the millisecond, as Global_Time is.
    row.time_s += std::round((*period - starts_s_.front()) * 1e3) / 1e3;
  }
  on_row(row);
}

double NgsimPeriods::earliest_start_s() const {
  if (starts_s_.empty()) return 0;
  return std::round((std::ranges::min(starts_s_) - starts_s_.front()) * 1e3) / 1e3;
}

}  // namespace kdt
