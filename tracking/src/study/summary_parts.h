#pragma once

/// The parts of summarise() that have files of their own.

#include <cmath>

#include "kdt/study.h"

namespace kdt::study {

using Recordings = std::vector<StudyRecording>;

/// Between the two nearest values, as a spreadsheet's PERCENTILE has it.
template <class Value>
double percentile(const std::vector<Value>& sorted, double share) {
  const double place = share * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)],
                   place - static_cast<double>(below));
}

std::vector<MovementCount> count_movements(const Recordings& recordings, bool several_sites);
std::vector<PeakHour> find_peak_hours(const Recordings& recordings);
std::vector<LineSpeeds> measure_speeds(const Recordings& recordings, bool several_sites);
std::vector<ZoneQuarter> measure_zones(const Recordings& recordings, bool several_sites);
/// A cell is poor if most visits to it were.
std::vector<PoorArea> find_poor_areas(const Recordings& recordings);

}  // namespace kdt::study
