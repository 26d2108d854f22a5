#pragma once

#include "kdt/graph.h"

namespace kdt::cli {

/// Once a graph has started, the first Ctrl-C or SIGTERM asks the program to finish its files. Any
/// other ends it at once. A closed pipe or a file-size limit becomes an ordinary write error.
void install_signal_handlers();

bool stop_requested();

/// Passes a request to stop on to a graph while it runs.
class StopOnSignal {
 public:
  explicit StopOnSignal(Graph& graph);
  ~StopOnSignal();
  StopOnSignal(const StopOnSignal&) = delete;
  StopOnSignal& operator=(const StopOnSignal&) = delete;
};

}  // namespace kdt::cli
