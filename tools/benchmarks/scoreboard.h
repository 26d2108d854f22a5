#pragma once

/// What the benchmarks of the geometry share: a clock, and targets that are met or missed.

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <stdexcept>
#include <string_view>
#include <vector>

#include <fmt/format.h>

namespace kdt::benchmark {

template <typename Work>
double cpu_ms(Work work) {
  const auto now = [] {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return 1e3 * time.tv_sec + 1e-6 * time.tv_nsec;
  };
  const double start = now();
  work();
  return now() - start;
}

class Scoreboard {
 public:
  /// A target of 0 is none.
  void ratio(std::string_view what, double ours_ms, double peer_ms, double target) {
    const double ratio = peer_ms / ours_ms;
    fmt::print("  {:<36}{:10.4f} ms {:8.1f}x{}\n", what, ours_ms, ratio,
               target > 0 ? verdict(ratio >= target, fmt::format("{}x", target)) : "");
  }
  std::string verdict(bool met, std::string_view target) {
    missed_ = missed_ || !met;
    return fmt::format("   target {}: {}", target, met ? "met" : "MISSED");
  }
  bool missed() const { return missed_; }

 private:
  bool missed_ = false;
};

struct Part {
  std::string_view name;
  void (*run)(Scoreboard&);
};

/// Runs those that are chosen, or else all, and gives the exit status.
inline int run_parts(const std::vector<Part>& parts,
                     const std::vector<std::string_view>& chosen) try {
  for (const std::string_view name : chosen) {
    if (std::ranges::count(parts, name, &Part::name) == 0)
      throw std::invalid_argument(fmt::format("this benchmark has no part {}", name));
  }
  Scoreboard board;
  for (const auto& [name, run] : parts)
    if (chosen.empty() || std::ranges::count(chosen, name) > 0) run(board);
  return board.missed() ? 1 : 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}

}  // namespace kdt::benchmark
