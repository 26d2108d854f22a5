#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kdt/point.h"

namespace kdt {

/// Standard deviations of a footprint's position and motion, in its own units. 0 means exact.
struct PoseError {
  /// Of the position, along the heading and across it.
  double along = 0;
  double across = 0;
  double speed = 0;
  double heading_deg = 0;
};

/// A vehicle or a person at one instant. Lengths are in metres unless the study's options say
/// otherwise; times are in seconds.
struct RoadUser {
  std::string id;
  /// The centre of the footprint.
  Point position;
  /// Estimated from the positions if absent.
  std::optional<Point> velocity;
  /// Anticlockwise from +x. Follows the direction of travel if absent.
  std::optional<double> heading_deg;
  /// 0 stands for the size that is typical of the class.
  double length = 0;
  double width = 0;
  /// Such as car, truck, bus, motorcycle, bicycle or pedestrian; may be empty.
  std::string class_name;
  /// Where positions are smoothed, it is estimated from their jitter if absent.
  std::optional<PoseError> error;
  /// From 0 to 1: how likely it is that the track is one real road user.
  double confidence = 1;
  /// In metres whatever the other units are. 0 stands for the height that is typical of the class.
  double height_m = 0;
};

struct TrafficInstant {
  double time_s = 0;
  std::vector<RoadUser> users;
};

enum class Prediction : std::uint8_t {
  /// Each user keeps its speed along the path that it went on to take. Needs hindsight.
  path,
  /// Each user keeps its velocity.
  straight,
};

/// Results lag behind the input by half of smooth_s or by max_gap_s, whichever is longer, plus
/// path_lookahead_s when paths are followed. With straight prediction, given velocities and a
/// max_gap_s and smooth_s of 0, they do not lag at all.
struct ConflictOptions {
  /// An encounter is an event if its time to collision falls below this,
  double ttc_s = 1.5;
  /// or its post-encroachment time, on crossing or merging paths, is below this.
  double pet_s = 2;
  Prediction prediction = Prediction::path;
  /// The window over which positions are smoothed, and velocities estimated anew; 0 for none. By
  /// default it is 2.1 s for users without a velocity, and the others are taken as they are.
  std::optional<double> smooth_s;
  /// How long a low time to collision must last to count.
  double persistence_s = 0.3;
  /// In m/s. Slower approaches are queues, or noise.
  double min_closing_speed = 2;
  /// Pairs are measured while their time to collision is below this, or below ttc_s.
  double watch_ttc_s = 3;
  /// How much of the recorded future is used as a path. Beyond it, users go straight on.
  double path_lookahead_s = 10;
  /// A user who is missing for no longer than this is interpolated.
  double max_gap_s = 1.5;
  /// For tracks in other units, such as pixels: roughly how many make a metre. It scales the
  /// typical sizes and the thresholds of speed; results stay in the tracks' units.
  double units_per_metre = 1;
  /// Positions are the middle of the front bumper instead of the centre.
  bool positions_are_fronts = false;
  /// Events with a lower confidence are not reported.
  double min_confidence = 0.5;
  /// Where users have their own sampling times, only about one instant in each sampling interval is
  /// measured and handed back. Every sample still shapes its track.
  bool thin_unshared_instants = false;
};

/// Two users on a collision course at one instant.
struct PairMeasure {
  /// Indices into the instant's users.
  std::size_t first = 0;
  std::size_t second = 0;
  /// Time to collision; 0 while they overlap.
  double ttc_s = 0;
  /// The deceleration that would just avoid the collision; none while they overlap. It stops at
  /// 20 m/s^2, which is beyond any brakes.
  std::optional<double> drac;
  /// The approach is fast enough and has lasted long enough to be believed.
  bool persistent = false;
  /// The same holds below the threshold, so the encounter will be reported.
  bool in_conflict = false;
};

/// By the angle between the two headings: under 30 degrees, up to 80, and beyond. A PET event is
/// never rear-end.
enum class ConflictType : std::uint8_t { rear_end, lane_change, crossing };

/// "rear-end", "lane-change" or "crossing".
std::string_view name_of(ConflictType type);

/// One encounter between two users that broke a threshold.
struct Conflict {
  /// The user who was ahead, or first at the spot, and the one who came up to it: each as it was at
  /// time_s, or for the first of a PET event, as it left the spot. They have velocities.
  RoadUser first;
  RoadUser second;
  double start_s = 0;
  double end_s = 0;
  /// The moment of the lowest TTC or, if only the PET broke its threshold, of the second's arrival.
  double time_s = 0;
  /// Where they would have touched, or the spot that both passed.
  Point position;
  ConflictType type = ConflictType::rear_end;
  double angle_deg = 0;
  /// The lowest time to collision and post-encroachment time, and the highest DRAC.
  std::optional<double> ttc_s;
  std::optional<double> pet_s;
  std::optional<double> drac;
  /// From 0 to 1: how likely it is that the two are real and distinct road users, and that the
  /// measure is truly under its threshold.
  double confidence = 1;
  /// They touched, and both motions show the blow.
  bool impact = false;
};

struct ConflictHandlers {
  /// Once for each instant, in order. The users are those pushed, in their order, then any that
  /// were interpolated; all are smoothed, and have a velocity and a size.
  std::function<void(const TrafficInstant&, const std::vector<PairMeasure>&)> on_instant;
  /// Once for each event, some seconds after its end, and so not quite in time order.
  std::function<void(const Conflict&)> on_conflict;
};

/// Finds near misses in a stream of road users. Its memory does not grow with the stream's length.
class ConflictStudy {
 public:
  /// Throws UsageError if an option is out of range.
  ConflictStudy(const ConflictOptions& options, ConflictHandlers handlers);
  ConflictStudy(ConflictStudy&&) noexcept;
  ConflictStudy& operator=(ConflictStudy&&) noexcept;
  ~ConflictStudy();

  /// Throws Error unless times increase, ids are distinct and numbers are finite.
  void push(TrafficInstant instant);
  /// Ends the stream and delivers all that is outstanding.
  void flush();

 private:
  class State;
  std::unique_ptr<State> state_;
};

/// When two footprints, in metres, will touch if both keep their velocity: 0 if they overlap now,
/// nothing if they never will.
std::optional<double> time_to_collision(const RoadUser& a, const RoadUser& b);

}  // namespace kdt
