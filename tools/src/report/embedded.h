#pragma once

#include <string_view>
#include <vector>

namespace kdt::report {

struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

/// The files in tools/pages as they were at build time, in the order of their names.
std::vector<EmbeddedFile> embedded_files();
/// What tools/player built. There are none if its compiler was absent.
std::vector<EmbeddedFile> player_parts();

}  // namespace kdt::report
