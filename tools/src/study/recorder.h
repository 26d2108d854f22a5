#pragma once

#include <deque>
#include <functional>
#include <unordered_map>

#include "kdt/conflicts.h"
#include "kdt/scene.h"
#include "report/page.h"
#include "study/clock_time.h"

namespace kdt::study {

using report::Json;

/// How much of the time around an event's worst moment its clip and replay show.
inline constexpr double seconds_before_event = 3;
inline constexpr double seconds_after_event = 2;
inline constexpr double bin_s = 900;

/// What a study is of.
struct Subject {
  std::string name;
  /// The camera's view. Its size is 0 if there is none, and the study is then drawn on a plan.
  Scene scene;
  bool in_pixels = false;
  double ttc_s = 0;
  double pet_s = 0;
  std::optional<ClockTime> start;
};

/// Counts road users, and keeps each conflict with the seconds around it.
class Recorder {
 public:
  explicit Recorder(Subject subject);

  const Subject& subject() const { return subject_; }
  void add(const TrafficInstant& instant);
  void add(const Conflict& conflict);
  /// The recording as study.json holds it.
  Json finish();

 private:
  struct Crossing {
    std::size_t line = 0;
    bool forward = false;
  };
  struct User {
    double first_s = 0;
    std::string class_name;
    Point last_seen;
    std::vector<Crossing> crossings;
    /// Only for the users that make up the plan.
    std::vector<Point> path;
    bool on_plan = false;
  };
  struct Event {
    Conflict conflict;
    /// A row for each sampled time: the time, then the corners of both footprints in the view.
    std::vector<std::vector<double>> replay;
  };

  void follow(const RoadUser& user, double time_s);
  void record_replays(double until_s);
  std::vector<double> replay_row(double time_s, const RoadUser& first,
                                 const RoadUser& second) const;
  Json describe(const Event& event) const;
  Json describe_view() const;
  /// The tracks' time at which the recording starts.
  double origin_s() const;
  std::int64_t bin_of(double time_s) const;

  Subject subject_;
  /// From the tracks' units to the picture's pixels, or to the plan's units with y downwards.
  std::function<Point(Point)> to_view_;
  std::optional<double> first_s_;
  double last_s_ = 0;
  double step_s_ = 0;
  std::unordered_map<std::string, User> users_;
  /// The last two minutes, thinned out.
  std::deque<TrafficInstant> recent_;
  std::vector<Conflict> waiting_;
  std::vector<Event> events_;
};

}  // namespace kdt::study
