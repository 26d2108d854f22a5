#include "kdt_support/coverage.h"

#include <algorithm>
#include <cmath>

namespace kdt {
namespace {

/// Less than either is a few dropped frames, or an uneven rate.
constexpr std::int64_t shortest_gap_us = 1'000'000;
constexpr std::int64_t shortest_gap_frames = 3;

}  // namespace

Coverage::Coverage(Rational frame_rate) : period_us_(std::llround(1e6 / frame_rate.value())) {}

bool Coverage::is_gap(std::int64_t missing_us) const {
  return missing_us >= std::max(shortest_gap_us, shortest_gap_frames * period_us_);
}

std::int64_t Coverage::shown_us(std::int64_t duration_us) const {
  return is_gap(duration_us - period_us_) ? period_us_ : duration_us;
}

void Coverage::add(std::int64_t time_us, std::int64_t duration_us) {
  if (stretches_.empty() || is_gap(time_us - stretches_.back().to_us))
    stretches_.push_back({time_us});
  stretches_.back().to_us = time_us + shown_us(duration_us);
}

}  // namespace kdt
