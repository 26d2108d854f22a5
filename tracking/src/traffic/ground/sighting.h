#pragma once

#include <span>

#include "traffic/boxes.h"

namespace kdt::traffic {

/// A box as evidence of where a road user is.
struct Sighting {
  Sides sides{};
  /// For each side, one over its standard deviation in pixels; 0 if it says nothing.
  Sides sharpness{};
  /// The same for a side at the picture's border, which says only that the road user reaches there.
  Sides border_sharpness{};
  bool seen = true;
  /// No side is at the border or behind somebody nearer.
  bool whole = true;
};

/// `users` are all those in the frame.
Sighting sighting_of(const TrackedUser& user, std::span<const TrackedUser> users,
                     const Box& picture);

}  // namespace kdt::traffic
