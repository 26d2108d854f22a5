#pragma once

#include <deque>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "kdt/view.h"
#include "tracks/time_sorter.h"
#include "view/leg.h"

namespace kdt::view {

/// Reads all of the tracks, and gives their legs in the order in which they begin. A leg is known
/// only at its end, which for a parked vehicle may be hours later.
class LegQueue {
 public:
  LegQueue(Source<TrafficInstant>& tracks, const TrackInput& input);

  /// The legs that begin next, all at one time; none at the end.
  const std::vector<Leg>& next() const { return next_; }
  void pop() { sorter_.next(next_, 0); }

  /// Users are numbered as they appear.
  const std::string& id_of(int user) const { return tracks_[user].id; }
  std::optional<int> user_named(const std::string& id) const;
  const ViewSummary& summary() const { return summary_; }
  /// Asks the caller, and remembers a yes.
  bool is_stopped();

 private:
  struct Sample {
    double time_s;
    RoadUser user;
  };
  struct Track {
    std::string id;
    double seen_s = -HUGE_VAL;
    /// The leg that waits for its end.
    std::optional<Leg> open;
    double last_step_s = HUGE_VAL;
    std::optional<double> heading_deg;
    /// Samples without a heading, until the user has gone far enough to show one.
    std::vector<Sample> waiting;
  };

  void add(double time_s, RoadUser user);
  void release(int number);
  void extend(int number, double time_s, RoadUser& user);
  void warn_of_gap(const Track& track, const Leg& leg);

  const TrackInput& input_;
  std::unordered_map<std::string, int> numbers_;
  std::deque<Track> tracks_;
  TimeSorter<Leg> sorter_;
  std::vector<Leg> next_;
  ViewSummary summary_;
  bool warned_of_gap_ = false;
};

}  // namespace kdt::view
