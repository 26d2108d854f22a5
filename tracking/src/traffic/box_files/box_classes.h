#pragma once

#include <optional>
#include <string>
#include <vector>

#include "traffic/box_files/box_file.h"

namespace kdt::traffic {

/// For each of the file's labels, the kind of road user. It is empty if that is unknown, and absent
/// for what is known to be no road user.
std::vector<std::optional<std::string>> kinds_of_labels(const BoxFile& file,
                                                        const WarningHandler& warn);

}  // namespace kdt::traffic
