#pragma once

#include <deque>

#include "traffic/detect/foreground.h"

namespace kdt::privacy {

/// A level for each cell of a grid over the picture. 0 shows the cell as it is, 1 keeps only its
/// mean colour, and each further level blurs twice as widely.
using Cover = cv::Mat1b;

Picture blurred(const Picture& picture, const Cover& cover);

/// Decides what to hide in each frame of a video, in order.
class CoverFinder {
 public:
  explicit CoverFinder(const Scene& scene);

  /// `motion` is the frame as a motion detector without masks gives it, and `known` is the same
  /// frame with any road users and detections.
  Cover cover_of(const TrafficFrame& motion, const TrafficFrame& known);

 private:
  struct Held {
    double until_s = 0;
    Cover cover;
  };

  Cover uniform(int level) const;
  int level_for(const Box& box, int highest) const;
  void add_box(Cover& cover, const Box& box, int highest) const;
  void add_privacy_areas(Cover& cover, Point shake) const;
  cv::Mat1b changed_cells(const traffic::Foreground& foreground, Point shake);
  Cover cover_of_motion(const TrafficFrame& motion);

  Scene scene_;
  cv::Size grid_;
  Point cells_per_px_;
  cv::Mat1b last_luma_;
  Cover last_motion_;
  std::deque<Held> held_;
};

}  // namespace kdt::privacy
