#pragma once

#include "traffic/detect/pattern.h"
#include "traffic/detect/steadier.h"

namespace kdt::traffic {

/// What a camera shows from one position, by which later pictures are steadied and recognised.
class View {
 public:
  explicit View(const Planes& planes) : pattern_(planes[0]) { refresh(planes); }

  /// Takes a newer picture from the same position.
  void refresh(const Planes& planes);
  const Pattern& pattern() const { return pattern_; }
  const Planes& planes() const { return planes_; }

  struct Steadied {
    /// What the picture does not show is taken from `fill`.
    Planes planes;
    /// How far the middle of the picture had moved.
    Point shift_px;
    /// The change of scale and the turn in radians together.
    double distortion = 0;
    /// As from Pattern::cells_like().
    cv::Mat1b like_cells;
  };

  /// Nothing if the picture shows something else.
  std::optional<Steadied> steady(const Planes& planes, const Planes& fill);

 private:
  Planes planes_;
  Steadier steadier_;
  Pattern pattern_;
};

/// Steadies pictures to match the one among them that is nearest to the camera's usual position.
/// They end where the first one's view does.
std::vector<Planes> aligned(std::vector<Planes> pictures);

}  // namespace kdt::traffic
