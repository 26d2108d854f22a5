#pragma once

/// What two road users' motions say about an event between them.

#include <array>
#include <vector>

#include "conflicts/footprint.h"

namespace kdt {

/// A road user at one instant, in metres.
struct MotionSample {
  double time_s = 0;
  Footprint footprint;
  PoseError error;
  double confidence = 1;
};

/// Both users' samples around an event, in time order. Neither is empty.
struct PairMotion {
  std::array<std::vector<MotionSample>, 2> users;
  /// The time of the newest instant that is known, whoever is in it.
  double known_until_s = 0;
};

// Each of these is a likelihood from 0 to 1.

/// That both tracks are road users, going by how well they were followed up to a time.
double reality(const PairMotion& pair, double time_s);
/// That they are two, and not parts of one: they were apart at some time before.
double distinctness(const PairMotion& pair, double time_s);
/// That an event is not made by errors alone. True conflicts are so rare that where errors could
/// give one, they nearly always have.
double resolution(const PairMotion& pair, const Conflict& event, bool by_ttc);
/// That a collision course was real. On a real one somebody changes speed or is hit, whereas
/// errors of measurement pass through each other.
double reaction(const PairMotion& pair, const Conflict& event, Prediction prediction);
/// That they touch at a time, and both motions show the blow.
double blow(const PairMotion& pair, double time_s);

}  // namespace kdt
