#pragma once

#include <optional>
#include <string>

#include "conflicts/geodesy.h"
#include "kdt/aircraft.h"

namespace kdt {

/// An aircraft's latest report, carried on in a straight line. Its place is that of the ground
/// below it, in Earth-centred coordinates, which have no seam at the poles or the 180th meridian.
class Flight {
 public:
  Flight(double time_s, const AircraftReport& report, const Flight* previous,
         double level_ft_per_min);

  const std::string& id() const { return report_.id; }
  double reported_s() const { return reported_s_; }
  /// Not so after a first report that gives only a position.
  bool has_velocity() const { return has_velocity_; }
  /// In m/s; zero if unknown.
  const EarthVector& velocity() const { return velocity_; }
  double climb_ft_per_s() const { return climb_ft_per_s_; }
  EarthVector place_at(double time_s) const {
    return add_scaled(place_, velocity_, time_s - reported_s_);
  }
  double altitude_at(double time_s) const {
    return report_.altitude_ft + climb_ft_per_s_ * (time_s - reported_s_);
  }
  AircraftReport report_at(double time_s) const;

 private:
  struct Level {
    double time_s;
    double altitude_ft;
  };

  double estimated_climb_ft_per_min() const;

  AircraftReport report_;
  double reported_s_;
  EarthVector place_{};
  EarthVector velocity_{};
  bool has_velocity_ = false;
  double climb_ft_per_s_ = 0;
  /// The climb is estimated since the older. The newer replaces it once that is old enough.
  Level older_level_;
  Level newer_level_;
};

/// Why a report cannot be true, or nothing.
std::optional<std::string> fault_of(const AircraftReport& report);

/// Unless both have a velocity, only the present moment is judged.
std::optional<SeparationWarning> predict_loss(const Flight& a, const Flight& b, double now_s,
                                              const SeparationOptions& options);

}  // namespace kdt
