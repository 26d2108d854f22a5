#pragma once

#include <string>

namespace kdt::cli {

/// Both are made from the commands' own declarations, so they cannot fall out of date.
std::string man_page();
std::string bash_completion();

}  // namespace kdt::cli
