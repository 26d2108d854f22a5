#include "kdt/graph.h"

#include <deque>
#include <numeric>

#include <catch2/catch.hpp>

#include "kdt/error.h"

namespace {

struct Counter : kdt::Source<int> {
  explicit Counter(int end) : limit(end) {}
  std::optional<int> next() override {
    return count < limit ? std::optional(count++) : std::nullopt;
  }
  int limit;
  std::atomic<int> count = 0;
};

/// Looks further ahead than any queue is long.
struct Delay : kdt::Stage<int, int> {
  void push(int item, const kdt::Emit<int>& emit) override {
    held.push_back(item);
    if (held.size() <= 50) return;
    emit(held.front());
    held.pop_front();
  }
  void flush(const kdt::Emit<int>& emit) override {
    for (const int item : held) emit(item);
  }
  std::deque<int> held;
};

struct Collector : kdt::Sink<int> {
  void push(int item) override {
    if (on_item) on_item(item);
    items.push_back(item);
  }
  void flush() override { ++flushes; }
  std::function<void(int)> on_item;
  std::vector<int> items;
  int flushes = 0;
};

}  // namespace

TEST_CASE("every branch gets every item in order") {
  Counter source(500);
  Delay delay;
  Collector early;
  Collector late;
  kdt::Graph graph;
  const auto numbers = graph.from(source);
  numbers.then(delay).into(late);
  numbers.into(early);
  graph.run(GENERATE(1, 2));

  std::vector<int> expected(500);
  std::iota(expected.begin(), expected.end(), 0);
  CHECK(early.items == expected);
  CHECK(late.items == expected);
  CHECK(late.flushes == 1);
}

TEST_CASE("a failure stops the source and flushes nothing") {
  Counter source(1'000'000);
  Collector failing;
  Collector other;
  failing.on_item = [](int item) {
    if (item == 20) throw kdt::Error("disk full");
  };
  kdt::Graph graph;
  const auto numbers = graph.from(source);
  numbers.into(failing);
  numbers.into(other);
  CHECK_THROWS_WITH(graph.run(GENERATE(1, 2)), "disk full");
  CHECK(source.count < 40);
  CHECK(other.flushes == 0);
}

TEST_CASE("stopping early delivers all that was read") {
  Counter source(1'000'000);
  Delay delay;
  Collector sink;
  kdt::Graph graph;
  sink.on_item = [&](int) { graph.stop(); };
  graph.from(source).then(delay).into(sink);
  graph.run(GENERATE(1, 2));
  CHECK(source.count < 100);
  CHECK(static_cast<int>(sink.items.size()) == source.count);
  CHECK(sink.flushes == 1);
}
