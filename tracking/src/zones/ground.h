#pragma once

#include <memory>

#include "conflicts/footprint.h"
#include "traffic/ground/camera.h"

namespace kdt::zones {

/// In m/s. A road user that is slower stands.
inline constexpr double standing_speed = 0.5;

inline constexpr double kmh_per_mps = 3.6;

/// Between the picture and metres, which without a calibration are a guess.
struct Ground {
  /// Nothing behind the camera.
  std::optional<Point> pixel_of(Point place) const {
    if (!camera) return place * pixels_per_metre;
    return camera->is_in_front(place) ? std::optional(camera->pixel_of(place)) : std::nullopt;
  }
  Point place_of(Point pixel) const {
    return camera ? camera->ground_of(pixel) : pixel * (1 / pixels_per_metre);
  }

  /// Without one, the picture is taken for a plan.
  std::shared_ptr<const traffic::Camera> camera;
  double pixels_per_metre = 1;
};

/// A road user at one instant.
struct Sample {
  double speed() const { return length_of(footprint.velocity); }
  bool stands() const { return speed() < standing_speed; }

  double time_s = 0;
  /// In the tracks' own units.
  RoadUser user;
  /// In metres.
  Footprint footprint;
  Point pixel;
  /// In metres.
  PoseError error;
  /// Otherwise its track only supposes it to be there.
  bool is_seen = true;
  bool is_vehicle = true;
};

}  // namespace kdt::zones
