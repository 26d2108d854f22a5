#pragma once

/// The parts of summarise() that have files of their own.

#include "kdt/study.h"

namespace kdt::study {

using Recordings = std::vector<StudyRecording>;

std::vector<MovementCount> count_movements(const Recordings& recordings, bool several_sites);
std::vector<PeakHour> find_peak_hours(const Recordings& recordings);
std::vector<LineSpeeds> measure_speeds(const Recordings& recordings, bool several_sites);
/// A cell is poor if most visits to it were.
std::vector<PoorArea> find_poor_areas(const Recordings& recordings);

}  // namespace kdt::study
