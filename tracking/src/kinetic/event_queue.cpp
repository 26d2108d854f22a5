#include "kinetic/event_queue.h"

namespace kdt {

inline void EventQueue::put(int place, Event event) {
  heap_[place] = event;
  places_[event.key] = place;
}

inline void EventQueue::rise(int place, Event event) {
  while (place > 0 && event.time < heap_[(place - 1) / 2].time) {
    put(place, heap_[(place - 1) / 2]);
    place = (place - 1) / 2;
  }
  put(place, event);
}

void EventQueue::schedule(int key, double time) {
  heap_.emplace_back();
  rise(static_cast<int>(heap_.size()) - 1, {time, key});
}

EventQueue::Event EventQueue::pop() {
  const Event event = heap_.front();
  erase(0);
  return event;
}

void EventQueue::clear() {
  for (const Event& event : heap_) places_[event.key] = absent;
  heap_.clear();
}

/// The gap sinks to a leaf, which takes no unpredictable branches, and the last event fills it.
void EventQueue::erase(int place) {
  places_[heap_[place].key] = absent;
  const int last = static_cast<int>(heap_.size()) - 1;
  for (int child = 2 * place + 1; child < last; child = 2 * place + 1) {
    child += heap_[child + 1].time < heap_[child].time;
    put(place, heap_[child]);
    place = child;
  }
  if (place != last) rise(place, heap_[last]);
  heap_.pop_back();
}

}  // namespace kdt
