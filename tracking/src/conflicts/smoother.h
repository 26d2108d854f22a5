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
/// velocity, a size and, once it is known, a heading. Those whose positions jitter get an error.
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
    /// How far it strays from a smooth path with the three before it.
    std::optional<double> wobble;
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

  static std::optional<double> last_wobble(const std::deque<Sample>& samples);
  double jitter_of(const Track& track) const;
  double window_s(const RoadUser& user) const;
  void emit_oldest();
  RoadUser complete(Track& track, RoadUser user, double time_s) const;
  void follow_heading(Track& track, const RoadUser& user, double time_s, double jitter) const;

  ConflictOptions options_;
  Emit emit_;
  double delay_s_;
  std::map<std::string, Track> tracks_;
  std::deque<Pending> pending_;
};

}  // namespace kdt
