#pragma once

#include "kdt/traffic.h"
#include "traffic/box_files/box_file.h"

namespace kdt::traffic {

/// How a file's numbers become a video's pixels.
struct BoxPlacing {
  Box box_of(const BoxRow& row) const;

  BoxForm form = BoxForm::corner_and_size;
  int first_pixel = 0;
  Point scale{1, 1};
};

/// Settles, by how the boxes fit a picture of this size, what the file leaves open: whether they
/// are fractions, which form they have, and whether they are of a larger picture. It warns of what
/// it has to guess, and of boxes that do not fit. Without a size, only the file's word counts.
BoxPlacing place_boxes(const BoxFile& file, std::optional<Point> video_size,
                       const WarningHandler& warn);

}  // namespace kdt::traffic
