#include <tuple>

#include <boost/sort/pdqsort/pdqsort.hpp>
#include <fmt/core.h>

#include "kdt/view.h"
#include "site/limits.h"
#include "view/leg_queue.h"
#include "view/sight_window.h"

namespace kdt {
namespace {

using namespace view;

/// A longer window has more suspects for each line, and a shorter one has all its lines again
/// sooner. Between these lengths, it ends once a track has a leg for each slice.
constexpr double shortest_window_s = 0.3;
constexpr double window_s = 0.7;
/// While no sample comes, a window lasts until the fastest road user has gone this far,
constexpr double window_m = 5;
/// but however wild a track is, no more windows than this lie between two samples.
constexpr double most_windows = 1000;
constexpr double longest_range_m = 1e9;

/// The legs that overlap a window, for each road user.
class Traffic {
 public:
  explicit Traffic(LegQueue& queue)
      : queue_(queue), places_(static_cast<std::size_t>(queue.summary().road_users), absent) {}

  /// Moves on to the next window in which there is anybody. False at the end.
  bool advance() {
    drop_until(window_.to);
    if (users_.empty() && queue_.next().empty()) return false;
    const double from_s = users_.empty() ? queue_.next().front().time_s : window_.to;
    for (double length_s = window_s; next_sample_s() < from_s + length_s - moment_s; queue_.pop()) {
      for (const Leg& leg : queue_.next()) {
        if (add(leg) == Slices::most) length_s = shortest_window_s;
      }
    }
    // A window that ends at a sample has the fewest legs.
    double latest_s = from_s;
    double fastest = 0;
    for (const std::vector<Leg>& legs : users_) {
      latest_s = std::max(latest_s, legs.back().end_s);
      fastest = std::max(fastest, length_of(legs.back().velocity));
    }
    const double limit_s = std::min(latest_s, next_sample_s());
    if (limit_s != limit_s_) least_step_s_ = (limit_s - from_s) / most_windows;
    limit_s_ = limit_s;
    const double step_s =
        std::max({window_s, least_step_s_, fastest > 0 ? window_m / fastest : HUGE_VAL});
    window_ = {from_s, limit_s <= from_s + 2 * step_s ? limit_s : from_s + step_s};
    return true;
  }

  Span window() const { return window_; }
  std::vector<Legs> tracks() const { return {users_.begin(), users_.end()}; }

 private:
  static constexpr int absent = -1;

  double next_sample_s() const {
    return queue_.next().empty() ? HUGE_VAL : queue_.next().front().time_s;
  }

  /// Returns how many legs its user then has.
  std::size_t add(const Leg& leg) {
    int& place = places_[leg.user];
    if (place == absent) {
      place = static_cast<int>(users_.size());
      users_.emplace_back();
    }
    users_[place].push_back(leg);
    return users_[place].size();
  }

  void drop_until(double time_s) {
    for (std::vector<Leg>& legs : users_) {
      places_[legs.front().user] = absent;
      std::erase_if(legs, [&](const Leg& leg) { return leg.end_s <= time_s; });
    }
    std::erase_if(users_, [](const std::vector<Leg>& legs) { return legs.empty(); });
    for (int place = 0; place < std::ssize(users_); ++place)
      places_[users_[place].front().user] = place;
  }

  LegQueue& queue_;
  std::vector<std::vector<Leg>> users_;
  /// In `users_`, by number.
  std::vector<int> places_;
  Span window_{};
  double limit_s_ = NAN;
  double least_step_s_ = 0;
};

/// Joins the spells of one window to those of the next, and reports where they begin and end.
class ChangeReporter {
 public:
  ChangeReporter(const LegQueue& queue, const std::function<void(const SightChange&)>& on_change)
      : queue_(queue), on_change_(on_change) {}

  void add(const std::vector<Spell>& spells, Span window) {
    if (window.from != reached_s_) end_all();
    changes_.clear();
    std::vector<Pair> at_start;
    std::vector<Pair> at_end;
    for (const auto& [first, second, span] : spells) {
      const Pair pair = static_cast<Pair>(first) << 32 | static_cast<Pair>(second);
      span.from == window.from ? at_start.push_back(pair)
                               : changes_.push_back({span.from, true, pair});
      span.to == window.to ? at_end.push_back(pair) : changes_.push_back({span.to, false, pair});
    }
    boost::sort::pdqsort(at_start.begin(), at_start.end());
    boost::sort::pdqsort(at_end.begin(), at_end.end());
    report_missing(in_sight_, at_start, window.from, false);
    report_missing(at_start, in_sight_, window.from, true);
    boost::sort::pdqsort_branchless(
        changes_.begin(), changes_.end(), [](const Change& a, const Change& b) {
          if (a.time_s != b.time_s) [[likely]]
            return a.time_s < b.time_s;
          return std::tie(a.in_sight, a.pair) < std::tie(b.in_sight, b.pair);
        });
    for (const Change& change : changes_) report(change);
    in_sight_ = std::move(at_end);
    reached_s_ = window.to;
  }

  void end_all() {
    report_missing(in_sight_, {}, reached_s_, false);
    in_sight_.clear();
  }

 private:
  /// The first user's number above the second's.
  using Pair = std::uint64_t;
  struct Change {
    double time_s;
    bool in_sight;
    Pair pair;
  };

  void report(const Change& change) const {
    on_change_({change.time_s, change.in_sight, queue_.id_of(static_cast<int>(change.pair >> 32)),
                queue_.id_of(static_cast<int>(change.pair & UINT32_MAX))});
  }

  void report_missing(const std::vector<Pair>& pairs, const std::vector<Pair>& from, double time_s,
                      bool in_sight) const {
    std::vector<Pair> missing;
    std::ranges::set_difference(pairs, from, std::back_inserter(missing));
    for (const Pair pair : missing) report({time_s, in_sight, pair});
  }

  const LegQueue& queue_;
  const std::function<void(const SightChange&)>& on_change_;
  std::vector<Pair> in_sight_;
  double reached_s_ = 0;
  std::vector<Change> changes_;
};

}  // namespace

ViewSummary follow_sight_lines(Source<TrafficInstant>& tracks, const SightOptions& options,
                               const std::function<void(const SightChange&)>& on_change) {
  if (!is_within(options.range_m, 0, longest_range_m)) {
    throw UsageError(
        fmt::format("range_m must be from 0 to {:g}, not {}", longest_range_m, options.range_m));
  }
  SightWindow finder(options.map, options.range_m);
  LegQueue queue(tracks, options.input);
  Traffic traffic(queue);
  ChangeReporter reporter(queue, on_change);
  while (!queue.is_stopped() && traffic.advance())
    reporter.add(finder.spells(traffic.tracks(), traffic.window()), traffic.window());
  if (queue.summary().is_whole) reporter.end_all();
  return queue.summary();
}

}  // namespace kdt
