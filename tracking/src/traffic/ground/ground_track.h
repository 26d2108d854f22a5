#pragma once

#include <optional>

#include "traffic/ground/solid_fit.h"

namespace kdt::traffic {

/// One road user's sightings around the present, and the solid that explains them.
class GroundTrack {
 public:
  void add(double time_s, const TrackedUser& user, const Sighting& sighting);
  double first_s() const { return first_s_; }
  double last_s() const { return last_s_; }
  const Solid& solid() const { return solid_; }

  /// Takes in what was added since the last time. A new camera needs start_again() first.
  void solve(const Camera& camera);
  void start_again();
  /// Says that all up to this time has been handed on. Only enough of that is kept to know the size
  /// and the kind.
  void leave_behind(double time_s);
  bool is_handed_on() const { return handed_on_; }

  /// This track, with the other's sightings from before and after it. It is not solved yet.
  GroundTrack joined(const GroundTrack& other) const;
  /// Ends this track with a knot, and returns the rest as a new one. Neither is solved yet.
  GroundTrack split_after(std::size_t knot);
  /// Whether a time is between two tracks that were joined.
  bool bridges(double time_s) const;

  Pose pose_at(double time_s) const;
  Box outline_at(const Camera& camera, double time_s) const;
  /// Fills in all that the locator says of a road user, but for its footprint and kind.
  void describe(const Camera& camera, double time_s, TrackedUser& user) const;
  /// The detector's kind, unless the size and speed rule it out. Empty if nobody named one.
  std::string_view checked_kind() const;

 private:
  void choose_kind(const Camera& camera);
  void extrapolate();
  std::size_t knot_before(double time_s) const;
  Point velocity_at(std::size_t knot) const;
  double plausibility() const;

  Solid solid_;
  std::string named_kind_;
  /// The tracker's, at the last sighting.
  double confidence_ = 1;
  double first_s_ = HUGE_VAL;
  double last_s_ = -HUGE_VAL;
  /// The last knot is the mean of this many frames, since this time.
  int frames_in_knot_ = 0;
  double knot_since_s_ = -HUGE_VAL;
  double seen_s_ = 0;
  std::size_t solved_knots_ = 0;
  /// When the kind was last chosen, and the motion guessed afresh.
  std::optional<double> chosen_s_;
  bool moves_ = false;
  bool handed_on_ = false;
  std::vector<std::pair<double, double>> bridges_s_;
};

}  // namespace kdt::traffic
