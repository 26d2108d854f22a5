#include "swarm/search.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include <utility>

namespace kdt::swarm {
namespace {

using Order = Schedule::Order;
using Push = Schedule::Push;

/// What a choice is charged for each unit of length by which it makes other discs overlap. Parting
/// two that cross at right angles takes 1.4 times their overlap.
constexpr double cost_of_overlap = 1;
/// In a new try, each choice's cost is multiplied by a random number up to this.
constexpr double widest_chance = 4;
/// How many tries go to each disc that strays, and the most discs that one releases.
constexpr int tries_per_disc = 6;
constexpr int largest_group = 4;
/// How many tries in a row may leave as many pairs stuck, and the most discs that the last release.
constexpr int most_vain_repairs = 300;
constexpr int largest_repair_group = 16;

}  // namespace

Search::Search(Schedule& schedule, std::function<void()> check)
    : schedule_(schedule), check_(std::move(check)) {}

/// The standard's distributions differ between libraries, and its engines do not.
double Search::random_share() { return static_cast<double>(random_()) * 0x1p-32; }
int Search::random_among(std::span<const int> values) { return values[random_() % values.size()]; }

/// Those that may have begun or ceased to collide.
std::vector<int> Search::pairs_moved_since(const Schedule::Mark& mark) const {
  std::vector<int> pairs;
  for (const int disc : schedule_.moved_since(mark))
    for (const int pair : schedule_.pairs_of(disc))
      if (!schedule_.pairs()[pair].is_ordered()) pairs.push_back(pair);
  std::ranges::sort(pairs);
  pairs.erase(std::ranges::unique(pairs).begin(), pairs.end());
  return pairs;
}

double Search::overlaps_since(const Schedule::Mark& mark) const {
  double sum = 0;
  for (const int pair : pairs_moved_since(mark))
    if (const auto overlap = schedule_.overlap(pair)) sum += overlap->depth;
  return sum;
}

/// Tries each way of parting a pair, and keeps the cheapest.
void Search::decide(int pair, double chance) {
  struct Choice {
    Order order;
    Push push;
    bool shared;
    double cost;
  };
  std::optional<Choice> best;
  const Schedule::Mark before = schedule_.mark();
  for (const Order order : {Order::first_leads, Order::second_leads}) {
    if (!schedule_.allows(pair, order)) continue;
    for (const Push push : {Push::delay, Push::hurry}) {
      const double factor = std::pow(chance, random_share());
      for (const bool shared : {false, true}) {
        if (schedule_.impose(pair, order, push, shared)) {
          const double added = schedule_.cost() - before.cost;
          const double cost =
              factor * (std::max(added, 0.0) + cost_of_overlap * overlaps_since(before));
          if (!best || cost < best->cost) best = {order, push, shared, cost};
        }
        schedule_.undo(before);
      }
    }
  }
  if (best) {
    schedule_.impose(pair, best->order, best->push, best->shared);
  } else {
    schedule_.set_order(pair, Order::stuck);
  }
}

/// Returns false, and leaves off, as soon as the schedule is worse than the limit.
bool Search::resolve(std::span<const int> pairs, double chance, std::optional<Score> limit) {
  using Collision = std::pair<double, int>;
  std::priority_queue<Collision, std::vector<Collision>, std::greater<>> coming;
  const auto predict = [&](std::span<const int> changed) {
    for (const int pair : changed) {
      const auto overlap = schedule_.overlap(pair);
      if (schedule_.pairs()[pair].order == Order::open) {
        if (overlap) coming.emplace(overlap->start_s, pair);
      } else if (!overlap) {
        schedule_.set_order(pair, Order::open);
      }
    }
  };
  for (predict(pairs); !coming.empty();) {
    const int pair = coming.top().second;
    coming.pop();
    if (schedule_.pairs()[pair].order != Order::open || !schedule_.overlap(pair)) continue;
    check_();
    const Schedule::Mark before = schedule_.mark();
    decide(pair, chance);
    predict(pairs_moved_since(before));
    if (limit && score() > *limit) return false;
  }
  return true;
}

/// Adds discs that are bound to those in the group, at random.
std::vector<int> Search::group_around(std::vector<int> group, std::size_t size) {
  while (group.size() < size) {
    std::vector<int> partners;
    for (const int disc : group) {
      for (const int index : schedule_.pairs_of(disc)) {
        const Schedule::Pair& pair = schedule_.pairs()[index];
        if (pair.order != Order::open && std::ranges::count(group, pair.other_than(disc)) == 0)
          partners.push_back(pair.other_than(disc));
      }
    }
    if (partners.empty()) break;
    group.push_back(random_among(partners));
  }
  return group;
}

/// Releases the discs and orders them anew, or changes nothing. Returns the discs that have moved.
std::vector<int> Search::try_anew(std::span<const int> group, bool only_if_better) {
  schedule_.forget_marks();
  const Schedule::Mark before = schedule_.mark();
  Score limit = score();
  if (!only_if_better) limit.cost = INFINITY;
  std::vector<int> partners;
  for (const int disc : group) {
    for (const int pair : schedule_.pairs_of(disc))
      if (schedule_.pairs()[pair].is_ordered())
        partners.push_back(schedule_.pairs()[pair].other_than(disc));
    schedule_.release(disc);
  }
  schedule_.relax(partners);
  if (!resolve(pairs_moved_since(before), widest_chance, limit) || score() > limit)
    schedule_.undo(before);
  return schedule_.moved_since(before);
}

/// A try is kept if it leaves no more pairs stuck, whatever it costs, so that the search wanders.
std::optional<int> Search::repair(std::vector<int>& moved) {
  for (int vain = 0; schedule_.stuck_count() > 0; ++vain) {
    std::vector<int> stuck;
    for (int pair = 0; pair < std::ssize(schedule_.pairs()); ++pair)
      if (schedule_.pairs()[pair].order == Order::stuck) stuck.push_back(pair);
    if (vain == most_vain_repairs) return stuck.front();
    const auto [a, b] = schedule_.pairs()[random_among(stuck)].discs;
    const int widest = 3 + largest_repair_group * vain / most_vain_repairs;
    const std::vector<int> more = try_anew(group_around({a, b}, 2 + random_() % widest), false);
    moved.insert(moved.end(), more.begin(), more.end());
    if (schedule_.stuck_count() < std::ssize(stuck)) vain = -1;
  }
  return std::nullopt;
}

void Search::improve(std::span<const int> discs) {
  for (int round = 0; round < tries_per_disc; ++round)
    for (const int disc : discs)
      if (schedule_.cost_of(disc) > 0)
        try_anew(group_around({disc}, 1 + random_() % largest_group), true);
}

std::optional<int> Search::separate(std::span<const int> pairs) {
  const Schedule::Mark before = schedule_.mark();
  resolve(pairs, 1, std::nullopt);
  std::vector<int> moved = schedule_.moved_since(before);
  if (const auto stuck = repair(moved)) return stuck;
  std::ranges::sort(moved);
  moved.erase(std::ranges::unique(moved).begin(), moved.end());
  improve(moved);
  return std::nullopt;
}

}  // namespace kdt::swarm
