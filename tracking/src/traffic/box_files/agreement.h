#pragma once

#include <algorithm>

#include "traffic/boxes.h"
#include "traffic/detect/foreground.h"

namespace kdt::traffic {

/// Counts how much of what moves has a box, which is little if the boxes are of another video, of
/// another time, or misread.
class Agreement {
 public:
  void add(const std::vector<Detection>& detections, const Foreground& foreground) {
    if (std::ranges::none_of(foreground.blobs, &Blob::strong)) return;
    ++frames_;
    agreeing_ += std::ranges::any_of(foreground.blobs, [&](const Blob& blob) {
      return std::ranges::any_of(detections, [&](const Detection& found) {
        return overlap(found.box, blob.box) > least_overlap ||
               share_inside(found.box, blob.box) > least_share_inside;
      });
    });
  }

  bool is_poor() const { return frames_ >= fewest_frames && agreeing_ < least_agreeing * frames_; }

 private:
  /// A box agrees with a region if it is roughly that region, or a part of it as in a queue.
  static constexpr double least_overlap = 0.25;
  static constexpr double least_share_inside = 0.7;
  /// Boxes that are right agree in nearly every frame, and wrong ones now and then by chance.
  static constexpr double least_agreeing = 0.25;
  static constexpr double fewest_frames = 25;

  double frames_ = 0;
  double agreeing_ = 0;
};

}  // namespace kdt::traffic
