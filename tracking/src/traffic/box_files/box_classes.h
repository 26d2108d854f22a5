#pragma once

#include <optional>
#include <string>
#include <vector>

#include "traffic/box_files/box_file.h"

namespace kdt::traffic {

/// Nothing if the label is a name.
std::optional<int> class_number(const std::string& label);

/// The kind of road user that a detector's name means. It is empty if that is unknown, and absent
/// for what is known to be no road user.
std::optional<std::string> kind_named(std::string label);

/// The same for each of the file's labels, be they names or numbers.
std::vector<std::optional<std::string>> kinds_of_labels(const BoxFile& file,
                                                        const WarningHandler& warn);

}  // namespace kdt::traffic
