#pragma once

#include <vector>

#include "kdt/conflicts.h"
#include "topics.h"

namespace kdt::python {

/// The table of `kdt conflicts -o`, unrounded.
nb::dict conflict_table(std::vector<Conflict> conflicts, bool in_pixels);

}  // namespace kdt::python
