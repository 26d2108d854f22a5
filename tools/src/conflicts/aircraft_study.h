#pragma once

#include <string>

#include "cli/context.h"
#include "kdt/aircraft.h"

namespace kdt::cli {

/// Writes a row for each spell of warnings about a pair of aircraft, unless `output` is empty, and
/// prints a summary.
void study_aircraft(const std::string& input, const std::string& output,
                    const SeparationOptions& options, Context& context);

}  // namespace kdt::cli
