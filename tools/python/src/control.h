#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "kdt/video.h"

namespace kdt::python {

/// Python's hold on work that runs without the GIL: it stops the work, and collects its warnings.
/// Copies share one state, and any thread may use them.
class Control {
 public:
  void stop() const { state_->stopped = true; }
  bool stopped() const { return state_->stopped; }
  /// Throws once stopped. That ends a graph at once, where Graph::stop() would flush every stage.
  void check() const;

  WarningHandler warner() const;
  std::vector<std::string> take_warnings() const;

  /// The source, with a check() before each frame.
  std::unique_ptr<VideoSource> watch(std::unique_ptr<VideoSource> source) const;

 private:
  struct State {
    std::atomic<bool> stopped = false;
    std::mutex mutex;
    std::vector<std::string> warnings;
  };

  std::shared_ptr<State> state_ = std::make_shared<State>();
};

}  // namespace kdt::python
