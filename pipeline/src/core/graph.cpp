#include "kdt/graph.h"

#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <thread>

#include "kdt/error.h"

namespace kdt {
namespace {

using detail::Item;
using detail::Node;

/// Unwinds a stage's thread after another stage has failed.
struct Cancelled : std::exception {};

/// The bounded queue in front of a stage. A null item marks the end of the stream.
class Queue {
 public:
  void put(Item item) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return cancelled_ || items_.size() < capacity; });
    if (cancelled_) throw Cancelled();
    items_.push_back(std::move(item));
    changed_.notify_all();
  }

  Item take() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return cancelled_ || !items_.empty(); });
    if (cancelled_) throw Cancelled();
    Item item = std::move(items_.front());
    items_.pop_front();
    changed_.notify_all();
    return item;
  }

  void cancel() {
    const std::lock_guard lock(mutex_);
    cancelled_ = true;
    changed_.notify_all();
  }

 private:
  static constexpr std::size_t capacity = 4;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Item> items_;
  bool cancelled_ = false;
};

std::vector<std::size_t> children_of(const std::vector<Node>& nodes, std::size_t parent) {
  std::vector<std::size_t> children;
  for (std::size_t child = parent + 1; child < nodes.size(); ++child) {
    if (nodes[child].parent == parent) children.push_back(child);
  }
  return children;
}

/// For each node, a function that hands an item to each of its children through `deliver`.
std::vector<Emit<Item>> make_outputs(const std::vector<Node>& nodes,
                                     const std::function<void(std::size_t, Item)>& deliver) {
  std::vector<Emit<Item>> outputs;
  outputs.reserve(nodes.size());
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    outputs.emplace_back([&nodes, deliver, children = children_of(nodes, node)](const Item& item) {
      for (const std::size_t child : children) {
        deliver(child, child == children.back() ? item : nodes[child].copy(item));
      }
    });
  }
  return outputs;
}

void run_on_this_thread(const std::vector<Node>& nodes, const std::function<Item()>& next) {
  std::vector<Emit<Item>> outputs;
  outputs = make_outputs(nodes, [&](std::size_t node, Item item) {
    nodes[node].push(std::move(item), outputs[node]);
  });
  while (Item item = next()) outputs[0](std::move(item));
  for (std::size_t node = 1; node < nodes.size(); ++node) nodes[node].flush(outputs[node]);
}

void run_on_threads(const std::vector<Node>& nodes, const std::function<Item()>& next) {
  std::vector<Queue> queues(nodes.size());
  const auto outputs =
      make_outputs(nodes, [&](std::size_t node, Item item) { queues[node].put(std::move(item)); });
  std::once_flag failed;
  std::exception_ptr first_failure;
  const auto fail = [&] {
    std::call_once(failed, [&] { first_failure = std::current_exception(); });
    for (Queue& queue : queues) queue.cancel();
  };
  const auto work = [&](std::size_t node) {
    try {
      if (node == 0) {
        while (Item item = next()) outputs[0](std::move(item));
      } else {
        while (Item item = queues[node].take()) nodes[node].push(std::move(item), outputs[node]);
        nodes[node].flush(outputs[node]);
      }
      for (const std::size_t child : children_of(nodes, node)) queues[child].put(nullptr);
    } catch (...) {
      fail();
    }
  };

  std::vector<std::jthread> threads;
  try {
    for (std::size_t node = 1; node < nodes.size(); ++node) threads.emplace_back(work, node);
    work(0);
  } catch (...) {
    fail();
  }
  threads.clear();
  if (first_failure) std::rethrow_exception(first_failure);
}

}  // namespace

void Graph::set_source(std::function<Item()> next) {
  if (next_) throw UsageError("a graph has one source");
  next_ = std::move(next);
  nodes_.resize(1);
}

void Graph::run(int threads) {
  if (!next_) throw UsageError("the graph has no source");
  const auto next = [this] { return stopping_ ? nullptr : next_(); };
  if (threads == 1) {
    run_on_this_thread(nodes_, next);
  } else {
    run_on_threads(nodes_, next);
  }
}

}  // namespace kdt
