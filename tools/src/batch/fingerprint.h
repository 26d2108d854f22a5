#pragma once

/// What a job's results depend on, as lines of text, to tell whether they are still good.

#include "batch/passed_options.h"

namespace kdt::batch {

/// A line with the file's size and time, or one for each file in a folder. Empty if it is not
/// there.
std::string stamp_of(const std::string& path);

std::string fingerprint_of(const Job& job, const PassedOptions& options);

/// Whether nothing has changed between the two. A file that is away has not: its disk may be
/// unmounted, or it was deleted once it had been analysed.
bool is_unchanged(const std::string& earlier, const std::string& present, bool ignore_options);

}  // namespace kdt::batch
