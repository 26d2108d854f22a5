#pragma once

#include "study/projection.h"

namespace kdt::study {

struct Passage {
  StudyCrossing crossing;
  Box box;
  /// A unit vector on the ground, with the axes turned as in the view: clockwise is to the right.
  Point heading;
};

/// Finds where one road user crosses the counting lines. A position wavers, so a crossing counts
/// only when the user has gone from clear of a line on one side to clear of it on the other.
class LineWatch {
 public:
  /// Without a box, it is worked out from the footprint.
  void follow(const RoadUser& user, const std::optional<Box>& box, double time_s,
              const std::vector<CountingLine>& lines, const Projection& to_view);
  /// The track has ended.
  void finish();
  /// In time order, after finish().
  const std::vector<Passage>& passages() const { return passages_; }

 private:
  /// What has happened since the user was last clear of a line.
  struct Approach {
    /// Nothing if the track began on the line.
    std::optional<bool> came_from_right;
    int crossings = 0;
    Passage latest;
  };
  struct Sighting {
    double time_s = 0;
    Point position;
    Point in_view;
  };

  void leave(Approach& approach, bool on_right);

  std::optional<Sighting> last_;
  double first_s_ = 0;
  std::vector<Approach> approaches_;
  std::vector<Passage> passages_;
};

}  // namespace kdt::study
