#pragma once

#include <cstddef>
#include <vector>

namespace kdt {

/// Pending events in time order, at most one for each key. Keys index an array. A cancelled event
/// leaves the heap at once, so its size is bounded by the number of keys.
class EventQueue {
 public:
  struct Event {
    double time;
    int key;
  };

  bool empty() const { return heap_.empty(); }
  const Event& next() const { return heap_.front(); }

  void allow_keys(std::size_t count) {
    if (places_.size() < count) places_.resize(count, absent);
  }
  /// The key must have no event.
  void schedule(int key, double time);
  /// Returns whether the key had an event.
  bool cancel(int key) {
    if (places_[key] == absent) return false;
    erase(places_[key]);
    return true;
  }
  Event pop();
  void clear();

 private:
  static constexpr int absent = -1;

  void erase(int place);
  void rise(int place, Event event);
  void put(int place, Event event);

  std::vector<Event> heap_;
  std::vector<int> places_;
};

}  // namespace kdt
