#pragma once

#include <string>
#include <vector>

namespace kdt::cli {

/// A line that a POSIX shell splits into exactly these words.
std::string shell_line(const std::vector<std::string>& words);

}  // namespace kdt::cli
