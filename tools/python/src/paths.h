#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/vector.h>

namespace kdt::python {

/// Unlike a string, it takes names that are not UTF-8 from Python.
using Path = std::filesystem::path;

inline std::vector<std::string> names_of(const std::vector<Path>& paths) {
  return {paths.begin(), paths.end()};
}

}  // namespace kdt::python
