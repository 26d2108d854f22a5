#pragma once

/// Fits one solid, moving as a road user can, to a track's boxes.

#include <vector>

#include "traffic/ground/shape.h"
#include "traffic/ground/sighting.h"

namespace kdt::traffic {

/// A moment of a track: what was seen, and what follows from the whole track.
struct Knot {
  Point direction() const { return {std::cos(heading_rad), std::sin(heading_rad)}; }

  double time_s = 0;
  Sighting sighting;

  Point centre;
  /// Continuous along the track, and so not within any range.
  double heading_rad = 0;
  /// Negative in reverse.
  double speed_mps = 0;
  PoseError error;
  /// The mean square of the sides' errors, in standard deviations.
  double misfit = 0;
};

struct Solid {
  /// The kind, with its usual size.
  const Shape* usual = &shapes_by_size().front();
  /// The same with this road user's own.
  Shape shape = *usual;
  bool size_is_settled = false;
  /// In time order, and at least one.
  std::vector<Knot> knots;

  /// Twice the negative logarithm of the fit's probability, and the part that is the size's.
  double cost = 0;
  double size_cost = 0;
  /// A box is wrong in much the same way all along a track, so a long one tells less of the size
  /// and kind than its knots would suggest: less by this factor.
  double redundancy = 1;
};

/// Places the knots roughly from their boxes alone. Returns whether the road user clearly moves.
bool guess_motion(const Camera& camera, Solid& solid);
/// Improves the size and the knots by up to `rounds` of Gauss-Newton, and gives them their errors.
void fit(const Camera& camera, Solid& solid, int rounds);

}  // namespace kdt::traffic
