#include "swarm/schedule.h"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>
#include <utility>

namespace kdt::swarm {
namespace {

/// A change of speed costs as much as straying by this share of the disc's radius.
constexpr double cost_of_change = 0.01;
/// Discs that wait for each other in a ring push each other without end. Others seldom come round
/// more than a few times.
constexpr int most_pushes_of_a_disc = 12;
/// Relaxing goes on to a disc's partners if it has moved by this share of its radius...
constexpr double noticeable_share = 1e-3;
/// ...but two that lean on each other would take turns for long, and gain little.
constexpr int most_relaxations_of_a_disc = 4;

/// A queue that holds each disc once at most, and counts its turns.
class Worklist {
 public:
  void add(int disc) {
    if (!std::exchange(states_[disc].is_waiting, true)) discs_.push_back(disc);
  }
  bool empty() const { return next_ == discs_.size(); }
  /// A disc, and how many turns it has had with this one.
  std::pair<int, int> take() {
    const int disc = discs_[next_++];
    State& state = states_[disc];
    state.is_waiting = false;
    return {disc, ++state.turns};
  }

 private:
  struct State {
    bool is_waiting = false;
    int turns = 0;
  };

  std::vector<int> discs_;
  std::size_t next_ = 0;
  std::unordered_map<int, State> states_;
};

}  // namespace

Schedule::Schedule(std::vector<Course> courses, double until_s, double faster)
    : courses_(std::move(courses)), until_s_(until_s), faster_(faster), pairs_of_(courses_.size()) {
  for (const Course& course : courses_) progress_.push_back(course.unplanned(until_s));
}

std::optional<Overlap> Schedule::overlap(int pair) const {
  const auto [a, b] = pairs_[pair].discs;
  return first_overlap(courses_[a], progress_[a], courses_[b], progress_[b]);
}

double Schedule::cost_of(int disc) const {
  const Course& course = courses_[disc];
  const auto changes = static_cast<double>(progress_[disc].size() - 2);
  return course.strayed(progress_[disc]) + cost_of_change * course.radius * changes;
}

/// Errors of this size in both discs still keep a pair within its tolerance.
double Schedule::negligible_for(int disc) const {
  return tolerance_of(courses_[disc], courses_[disc]) / 32;
}

std::optional<int> Schedule::add_pair(int a, int b) {
  const auto is_with_b = [&](int pair) { return pairs_[pair].other_than(a) == b; };
  if (std::ranges::any_of(pairs_of_[a], is_with_b)) return std::nullopt;
  const int pair = static_cast<int>(pairs_.size());
  pairs_.push_back({{a, b}});
  pairs_of_[a].push_back(pair);
  pairs_of_[b].push_back(pair);
  return pair;
}

bool Schedule::allows(int pair, Order order) {
  auto& passings = pairs_[pair].passings;
  if (!passings) {
    const auto in_time = [&](int leader, int follower) {
      std::optional<Passing> passing = passing_of(courses_[leader], courses_[follower]);
      if (passing && excess(last_resort(follower, Push::delay),
                            composed(passing->follower_limit, last_resort(leader, Push::hurry))) >
                         negligible_for(follower))
        passing.reset();
      return passing;
    };
    const auto [a, b] = pairs_[pair].discs;
    passings = {in_time(a, b), in_time(b, a)};
  }
  return (*passings)[static_cast<int>(order)].has_value();
}

/// The furthest that a disc can be pushed: it waits and then rushes, or rushes and then waits.
Polyline Schedule::last_resort(int disc, Push push) const {
  const double length = courses_[disc].length;
  const double reach = faster_ * length;
  return push == Push::delay
             ? higher_of({{0, 0}, {until_s_, 0}}, {{0, length - reach}, {until_s_, length}})
             : lower_of({{0, length}, {until_s_, length}}, {{0, 0}, {until_s_, reach}});
}

Polyline Schedule::bound_on_yielder(const Pair& pair, Order order, Push push) const {
  // NOLINTNEXTLINE(bugprone-unchecked-optional-access): only orders that are allowed are given.
  const Passing& passing = *(*pair.passings)[static_cast<int>(order)];
  return composed(push == Push::delay ? passing.follower_limit : passing.leader_need,
                  progress_[yielder(pair, order, opposite(push))]);
}

void Schedule::move(int disc, Progress progress) {
  cost_ -= cost_of(disc);
  old_moves_.push_back({disc, std::exchange(progress_[disc], std::move(progress))});
  cost_ += cost_of(disc);
}

void Schedule::set_order(int pair, Order order) {
  const Order old = std::exchange(pairs_[pair].order, order);
  old_orders_.push_back({pair, old});
  stuck_count_ += (order == Order::stuck) - (old == Order::stuck);
}

/// Moves a disc no more than it must, even if it then misses its start or its target. Returns
/// whether it had to.
bool Schedule::keep_within(int disc, const Polyline& bound, Push push) {
  const Progress& now = progress_[disc];
  const double negligible = negligible_for(disc);
  if ((push == Push::delay ? excess(now, bound) : excess(bound, now)) <= negligible) return false;
  const double top_speed = faster_ * courses_[disc].speed;
  move(disc, simplified(push == Push::delay ? lowered_to_slope(lower_of(now, bound), top_speed)
                                            : raised_to_slope(higher_of(now, bound), top_speed),
                        negligible / 4));
  return true;
}

/// Passes a push on from the discs, and leaves in their place those that it puts off their start or
/// their target. Returns false if it has no end.
bool Schedule::cascade(std::vector<int>& discs, Push push) {
  Worklist waiting;
  for (const int disc : std::exchange(discs, {})) waiting.add(disc);
  while (!waiting.empty()) {
    const auto [disc, turns] = waiting.take();
    if (turns > most_pushes_of_a_disc) return false;
    const double missed = push == Push::delay ? courses_[disc].length - progress_[disc].back().y
                                              : progress_[disc].front().y;
    if (missed > negligible_for(disc)) discs.push_back(disc);
    for (const int index : pairs_of_[disc]) {
      const Pair& pair = pairs_[index];
      if (!pair.is_ordered()) continue;
      const int next = yielder(pair, pair.order, push);
      if (next != disc && keep_within(next, bound_on_yielder(pair, pair.order, push), push))
        waiting.add(next);
    }
  }
  return true;
}

/// Discs that have gone too far are brought back as little as will do, and push the other way. If
/// that too puts one off its start or target, no speeds fit the orders.
bool Schedule::push_all(int disc, const Polyline& bound, Push push) {
  if (!keep_within(disc, bound, push)) return true;
  std::vector<int> too_far{disc};
  if (!cascade(too_far, push)) return false;
  for (const int late : too_far) keep_within(late, last_resort(late, push), opposite(push));
  return cascade(too_far, opposite(push)) && too_far.empty();
}

bool Schedule::impose(int pair, Order order, Push push, bool shared) {
  const Mark before = mark();
  const Pair& both = pairs_[pair];
  if (shared) {
    const Push help = opposite(push);
    const int helper = yielder(both, order, help);
    const double strayed = courses_[helper].strayed(progress_[helper]);
    if (strayed == 0) return false;
    Polyline free = courses_[helper].unplanned(until_s_);
    for (Point& knot : free) knot.y += help == Push::hurry ? strayed : -strayed;
    const Polyline all = bound_on_yielder(both, order, help);
    if (!push_all(helper, help == Push::hurry ? lower_of(all, free) : higher_of(all, free), help))
      return false;
  }
  set_order(pair, order);
  if (!push_all(yielder(both, order, push), bound_on_yielder(both, order, push), push))
    return false;
  relax(moved_since(before));
  return true;
}

void Schedule::release(int disc) {
  for (const int pair : pairs_of_[disc])
    if (pairs_[pair].order != Order::open) set_order(pair, Order::open);
  move(disc, courses_[disc].unplanned(until_s_));
}

Progress Schedule::evenest(int disc) const {
  const Course& course = courses_[disc];
  const double negligible = negligible_for(disc);
  Polyline floor{{0, 0}, {until_s_, 0}};
  Polyline ceiling{{0, course.length}, {until_s_, course.length}};
  for (const int index : pairs_of_[disc]) {
    const Pair& pair = pairs_[index];
    if (!pair.is_ordered()) continue;
    if (yielder(pair, pair.order, Push::delay) == disc) {
      ceiling = lower_of(ceiling, bound_on_yielder(pair, pair.order, Push::delay));
    } else {
      floor = higher_of(floor, bound_on_yielder(pair, pair.order, Push::hurry));
    }
  }
  // Whatever rounding has done to the bounds, the way that the disc has now lies between them.
  return simplified(
      taut_string(lower_of(floor, progress_[disc]), higher_of(ceiling, progress_[disc]), {0, 0},
                  {until_s_, course.length}),
      negligible / 4);
}

void Schedule::relax(std::span<const int> discs) {
  Worklist waiting;
  for (const int disc : discs) waiting.add(disc);
  while (!waiting.empty()) {
    const auto [disc, turns] = waiting.take();
    const Progress& now = progress_[disc];
    if (turns > most_relaxations_of_a_disc || now == courses_[disc].unplanned(until_s_)) continue;
    Progress even = evenest(disc);
    const double noticeable = noticeable_share * courses_[disc].radius;
    const bool has_dropped = excess(now, even) > noticeable;
    const bool has_risen = excess(even, now) > noticeable;
    if (even != now) move(disc, std::move(even));
    for (const int index : pairs_of_[disc]) {
      const Pair& pair = pairs_[index];
      if (!pair.is_ordered()) continue;
      const bool follows = yielder(pair, pair.order, Push::delay) == disc;
      if (follows ? has_dropped : has_risen) waiting.add(pair.other_than(disc));
    }
  }
}

void Schedule::undo(const Mark& mark) {
  for (; old_moves_.size() > mark.moves; old_moves_.pop_back())
    progress_[old_moves_.back().disc] = std::move(old_moves_.back().progress);
  for (; old_orders_.size() > mark.orders; old_orders_.pop_back()) {
    const auto [pair, old] = old_orders_.back();
    const Order undone = std::exchange(pairs_[pair].order, old);
    stuck_count_ += (old == Order::stuck) - (undone == Order::stuck);
  }
  cost_ = mark.cost;
}

std::vector<int> Schedule::moved_since(const Mark& mark) const {
  std::vector<int> discs;
  std::unordered_set<int> seen;
  for (std::size_t i = old_moves_.size(); i-- > mark.moves;)
    if (seen.insert(old_moves_[i].disc).second) discs.push_back(old_moves_[i].disc);
  return discs;
}

void Schedule::forget_marks() {
  old_moves_.clear();
  old_orders_.clear();
}

}  // namespace kdt::swarm
