#pragma once

#include <functional>
#include <optional>
#include <random>
#include <span>
#include <vector>

#include "swarm/schedule.h"

namespace kdt::swarm {

/// Chooses the orders of a schedule's pairs. Each collision, from the earliest on, gets the order
/// that costs least just then. Since that can be a bad choice for later ones, small groups of discs
/// are then released and ordered anew, with some chance in the choices, and what is better stays.
class Search {
 public:
  /// `check` is called often, and may throw to end the work.
  Search(Schedule& schedule, std::function<void()> check);

  /// Removes the collisions of these pairs, and those that this causes in the schedule's others.
  /// If it fails, it gives a pair that still collides.
  std::optional<int> separate(std::span<const int> pairs);

 private:
  struct Score {
    int stuck;
    double cost;
    auto operator<=>(const Score&) const = default;
  };

  Score score() const { return {schedule_.stuck_count(), schedule_.cost()}; }
  double random_share();
  int random_among(std::span<const int> values);
  std::vector<int> pairs_moved_since(const Schedule::Mark& mark) const;
  double overlaps_since(const Schedule::Mark& mark) const;
  void decide(int pair, double chance);
  bool resolve(std::span<const int> pairs, double chance, std::optional<Score> limit);
  std::vector<int> group_around(std::vector<int> group, std::size_t size);
  std::vector<int> try_anew(std::span<const int> group, bool only_if_better);
  std::optional<int> repair(std::vector<int>& moved);
  void improve(std::span<const int> discs);

  Schedule& schedule_;
  std::function<void()> check_;
  std::mt19937 random_;
};

}  // namespace kdt::swarm
