#pragma once

#include <string>

namespace kdt {

/// In hexadecimal, as sha256sum prints it. Throws Error if the file cannot be read.
std::string sha256_of_file(const std::string& path);

}  // namespace kdt
