#pragma once

#include <cmath>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "conflicts/parabola_fit.h"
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
  using Samples = std::deque<Sample>;
  /// A fit to the samples from `first_s` to `last_s`, about one moment and place.
  struct Window {
    ParabolaFit fit;
    double time_s = 0;
    Point position;
    double first_s = 0;
    double last_s = 0;
    /// When it was last summed afresh.
    double summed_s = -HUGE_VAL;
  };
  struct Track {
    Samples samples;
    Window window;
    double jitter = 0;
    double jitter_s = -HUGE_VAL;
    double emitted_s = -HUGE_VAL;
    /// The direction of travel when it was last clear, and where that was.
    std::optional<double> heading_deg;
    std::optional<Point> heading_origin;
  };
  struct Pending {
    double time_s;
    std::vector<Track*> tracks;
  };

  static std::optional<double> last_wobble(const Samples& samples);
  static Samples::const_iterator sample_from(const Track& track, double time_s);
  static void move_window(Track& track, const Samples::const_iterator& first,
                          const Samples::const_iterator& end, double time_s, Point position);
  double jitter_of(const Track& track) const;
  double window_s(const RoadUser& user) const;
  bool is_bridged(const Track& track, double time_s) const;
  bool can_pass_over(const Pending& pending) const;
  void emit_oldest();
  RoadUser complete(Track& track, RoadUser user, double time_s) const;
  void follow_heading(Track& track, const RoadUser& user, double time_s, double jitter) const;

  ConflictOptions options_;
  Emit emit_;
  double delay_s_;
  std::map<std::string, Track> tracks_;
  std::deque<Pending> pending_;
  /// Of the last instant that was emitted.
  double emitted_s_ = -HUGE_VAL;
  std::size_t emitted_users_ = 0;
};

}  // namespace kdt
