#pragma once

#include <string_view>

namespace kdt::report {

/// The text of a file in tools/pages, as it was at build time. Empty if there is no such file.
std::string_view embedded_file(std::string_view name);

}  // namespace kdt::report
