#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <exception>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>

#include "kdt/graph.h"

namespace kdt::python {

/// Reads a source on a thread of its own, so that it works while Python does.
template <class Item>
class ReadAhead {
 public:
  explicit ReadAhead(Source<Item>& source)
      : thread_([this, &source](const std::stop_token& stop) { read(source, stop); }) {}

  /// Whether take() has its answer by then.
  bool wait(std::chrono::milliseconds patience) {
    std::unique_lock lock(mutex_);
    return changed_.wait_for(lock, patience, [&] { return ended_ || !items_.empty(); });
  }

  /// After wait(): the next item, or nothing at the end. A failure is thrown in its turn.
  std::optional<Item> take() {
    const std::lock_guard lock(mutex_);
    if (items_.empty()) {
      if (failure_) std::rethrow_exception(failure_);
      return std::nullopt;
    }
    Item item = std::move(items_.front());
    items_.pop_front();
    changed_.notify_all();
    return item;
  }

 private:
  static constexpr std::size_t capacity = 4;

  void read(Source<Item>& source, const std::stop_token& stop) {
    std::exception_ptr failure;
    try {
      while (std::optional<Item> item = source.next()) {
        std::unique_lock lock(mutex_);
        if (!changed_.wait(lock, stop, [&] { return items_.size() < capacity; })) break;
        items_.push_back(std::move(*item));
        changed_.notify_all();
      }
    } catch (...) {
      failure = std::current_exception();
    }
    const std::lock_guard lock(mutex_);
    failure_ = failure;
    ended_ = true;
    changed_.notify_all();
  }

  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<Item> items_;
  std::exception_ptr failure_;
  bool ended_ = false;
  /// Last, so that it is stopped and joined first.
  std::jthread thread_;
};

}  // namespace kdt::python
