#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "swarm/passing.h"

namespace kdt::swarm {

/// Every disc's progress, and for some pairs an order that it keeps to. Changes can be undone.
///
/// An order only ever limits the follower from above and the leader from below. So if one disc is
/// held back, holding its followers back in turn restores every order, and likewise for hurrying.
class Schedule {
 public:
  enum class Order : std::uint8_t {
    first_leads,
    second_leads,
    /// They have needed none.
    open,
    /// They collide, and neither order fits those of other pairs.
    stuck,
  };
  enum class Push : std::uint8_t { delay, hurry };

  struct Pair {
    bool is_ordered() const { return order < Order::open; }
    int other_than(int disc) const { return discs[discs[0] == disc]; }

    std::array<int, 2> discs{};
    Order order = Order::open;
    /// For each order. They are worked out when first needed.
    std::optional<std::array<std::optional<Passing>, 2>> passings{};
  };

  /// A state to go back to.
  struct Mark {
    std::size_t moves;
    std::size_t orders;
    double cost;
  };

  Schedule(std::vector<Course> courses, double until_s, double faster);

  const std::vector<Course>& courses() const { return courses_; }
  const std::vector<Progress>& progress() const { return progress_; }
  const std::vector<Pair>& pairs() const { return pairs_; }
  const std::vector<int>& pairs_of(int disc) const { return pairs_of_[disc]; }
  std::optional<Overlap> overlap(int pair) const;
  /// The sum of how far the discs stray, and a little for each change of speed.
  double cost() const { return cost_; }
  double cost_of(int disc) const;
  int stuck_count() const { return stuck_count_; }

  /// Returns the new pair's index, or nothing if it is there already.
  std::optional<int> add_pair(int a, int b);
  /// Whether the two could pass in this order if there were no other discs.
  bool allows(int pair, Order order);

  /// Gives a pair an order that it allows, by delaying the follower or hurrying the leader. What
  /// that disc cannot do, the other does. If `shared`, the other first gives way as far as it
  /// strays anyway. False means that the orders contradict each other, and must be followed by
  /// undo().
  bool impose(int pair, Order order, Push push, bool shared);
  void set_order(int pair, Order order);
  /// Frees a disc from its orders, and puts it back at its own speed.
  void release(int disc);
  /// Makes these discs' speeds as even as their orders allow, and then their partners'.
  void relax(std::span<const int> discs);

  Mark mark() const { return {old_moves_.size(), old_orders_.size(), cost_}; }
  void undo(const Mark& mark);
  /// Each once, with the last to have moved first.
  std::vector<int> moved_since(const Mark& mark) const;
  /// Frees the memory of all marks.
  void forget_marks();

 private:
  struct OldMove {
    int disc;
    Progress progress;
  };
  struct OldOrder {
    int pair;
    Order order;
  };

  static Push opposite(Push push) { return push == Push::delay ? Push::hurry : Push::delay; }
  /// The disc of an ordered pair that such a push moves.
  static int yielder(const Pair& pair, Order order, Push push) {
    return pair.discs[(order == Order::first_leads) == (push == Push::delay)];
  }
  Polyline bound_on_yielder(const Pair& pair, Order order, Push push) const;
  double negligible_for(int disc) const;
  void move(int disc, Progress progress);
  bool keep_within(int disc, const Polyline& bound, Push push);
  bool cascade(std::vector<int>& discs, Push push);
  bool push_all(int disc, const Polyline& bound, Push push);
  Polyline last_resort(int disc, Push push) const;
  Progress evenest(int disc) const;

  std::vector<Course> courses_;
  double until_s_;
  double faster_;
  std::vector<Progress> progress_;
  std::vector<Pair> pairs_;
  std::vector<std::vector<int>> pairs_of_;
  double cost_ = 0;
  int stuck_count_ = 0;
  std::vector<OldMove> old_moves_;
  std::vector<OldOrder> old_orders_;
};

}  // namespace kdt::swarm
