#pragma once

#include "cli/options.h"
#include "kdt/traffic.h"

namespace kdt::cli {

/// Declares --layers.
void declare_layers(Options& options, Layers& layers);

}  // namespace kdt::cli
