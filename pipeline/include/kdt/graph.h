#pragma once

/// The frame-stream graph: a tree of stages that grows from one source.
///
///     kdt::Graph graph;
///     auto frames = graph.from(reader);
///     frames.then(encoder).into(archive);
///     frames.then(detector).then(painter).into(writer);
///     graph.run(threads);
///
/// The caller owns the stages and keeps them alive until run() returns. Each stage sees its items
/// in order, from one thread at a time, so the output does not depend on the thread count.

#include <atomic>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace kdt {

template <class Out>
class Source {
 public:
  virtual ~Source() = default;
  /// The next item, or nothing at the end.
  virtual std::optional<Out> next() = 0;
};

template <class Item>
using Emit = std::function<void(Item)>;

/// Turns items into other items. It may emit any number for each that it gets.
template <class In, class Out>
class Stage {
 public:
  virtual ~Stage() = default;
  virtual void push(In item, const Emit<Out>& emit) = 0;
  /// Called once after the last item, to emit what was held back. Not called after a failure.
  virtual void flush(const Emit<Out>& /*emit*/) {}
};

template <class In>
class Sink {
 public:
  virtual ~Sink() = default;
  virtual void push(In item) = 0;
  /// Called once after the last item. Not called after a failure.
  virtual void flush() {}
};

namespace detail {

/// A stage with its item types erased, so that scheduling needs no templates.
using Item = std::shared_ptr<void>;
struct Node {
  std::size_t parent = 0;
  std::function<void(Item, const Emit<Item>&)> push;
  std::function<void(const Emit<Item>&)> flush;
  /// Copies an input item, for a parent with several children.
  Item (*copy)(const Item&) = nullptr;
};

template <class T>
Item box(T item) {
  return std::make_shared<T>(std::move(item));
}

template <class T>
T& unbox(const Item& item) {
  return *static_cast<T*>(item.get());
}

}  // namespace detail

template <class T>
class Stream;

class Graph {
 public:
  /// Sets the graph's one source.
  template <class Out>
  Stream<Out> from(Source<Out>& source) {
    set_source([&source]() -> detail::Item {
      auto item = source.next();
      return item ? detail::box(std::move(*item)) : nullptr;
    });
    return Stream<Out>(*this, 0);
  }

  /// Runs until the source ends and every stage is flushed. With `threads` at 1 everything happens
  /// on the calling thread; otherwise each stage has a thread and a short queue. The first
  /// exception stops every stage and is rethrown here.
  void run(int threads = 0);

  /// Ends the stream early but properly: no more is read, and every stage is flushed. It may be
  /// called from any thread or a signal handler.
  void stop() { stopping_ = true; }

 private:
  template <class T>
  friend class Stream;

  void set_source(std::function<detail::Item()> next);

  std::function<detail::Item()> next_;
  /// Node 0 stands for the source. Parents come before their children.
  std::vector<detail::Node> nodes_;
  std::atomic<bool> stopping_ = false;
};

/// The output of a source or stage. Connect to it more than once to branch; each branch gets a
/// copy of every item.
template <class T>
class Stream {
 public:
  template <class Out>
  Stream<Out> then(Stage<T, Out>& stage) const {
    const auto boxing = [](const Emit<detail::Item>& emit) -> Emit<Out> {
      return [&emit](Out item) { emit(detail::box(std::move(item))); };
    };
    add(
        [&stage, boxing](const detail::Item& item, const Emit<detail::Item>& emit) {
          stage.push(std::move(detail::unbox<T>(item)), boxing(emit));
        },
        [&stage, boxing](const Emit<detail::Item>& emit) { stage.flush(boxing(emit)); });
    return Stream<Out>(*graph_, graph_->nodes_.size() - 1);
  }

  void into(Sink<T>& sink) const {
    add([&sink](const detail::Item& item,
                const Emit<detail::Item>&) { sink.push(std::move(detail::unbox<T>(item))); },
        [&sink](const Emit<detail::Item>&) { sink.flush(); });
  }

 private:
  friend class Graph;
  template <class Other>
  friend class Stream;

  Stream(Graph& graph, std::size_t node) : graph_(&graph), node_(node) {}

  template <class Push, class Flush>
  void add(Push push, Flush flush) const {
    graph_->nodes_.push_back({node_, push, flush, [](const detail::Item& item) {
                                return detail::box<T>(detail::unbox<T>(item));
                              }});
  }

  Graph* graph_;
  std::size_t node_;
};

}  // namespace kdt
