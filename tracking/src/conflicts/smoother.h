#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "kdt/conflicts.h"

namespace kdt {

/// Times closer than this are the same. It absorbs the rounding of times since 1970.
inline constexpr double time_slack_s = 1e-5;

/// Completes a stream of instants: bridges short gaps, smooths positions, and gives every user a
/// velocity, a size and, once it is known, a heading.
class Smoother {
 public:
  using Emit = std::function<void(TrafficInstant)>;

  Smoother(const ConflictOptions& options, Emit emit);
  void push(TrafficInstant instant);
  void flush();

 private:
  struct Sample {
    double time_s;
    RoadUser user;
  };
  struct Track {
    std::deque<Sample> samples;
    /// The direction of travel when it was last clear, and where that was.
    std::optional<double> heading_deg;
    std::optional<Point> heading_origin;
  };
  struct Pending {
    double time_s;
    std::vector<Track*> tracks;
  };

  double window_s(const RoadUser& user) const;
  void emit_oldest();
  RoadUser complete(Track& track, RoadUser user, double time_s) const;
  void follow_heading(Track& track, const RoadUser& user, double time_s) const;

  ConflictOptions options_;
  Emit emit_;
  double delay_s_;
  std::map<std::string, Track> tracks_;
  std::deque<Pending> pending_;
};

}  // namespace kdt
