#pragma once

#include "kdt/graph.h"

namespace kdt::cli {

/// Ctrl-C or SIGTERM ends the program at once. A closed pipe or a file-size limit becomes an
/// ordinary write error.
void install_signal_handlers();

/// From now on the first such signal only asks the program to stop and finish its files.
void finish_on_signal();
bool stop_requested();

/// As finish_on_signal(), and passes the request on to a graph while it runs.
class StopOnSignal {
 public:
  explicit StopOnSignal(Graph& graph);
  ~StopOnSignal();
  StopOnSignal(const StopOnSignal&) = delete;
  StopOnSignal& operator=(const StopOnSignal&) = delete;
};

}  // namespace kdt::cli
