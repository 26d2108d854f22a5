#pragma once

#include <deque>
#include <optional>

#include "traffic/boxes.h"

namespace kdt::traffic {

/// How large a typical vehicle looks at each height in the picture. It tells two vehicles from the
/// two halves of one.
class SizeModel {
 public:
  void add(const Box& vehicle);
  /// A box's size as a multiple of the typical one there. Nothing until enough has been seen.
  std::optional<double> relative_size(const Box& box) const;

 private:
  /// The bottom of a box as x, and its size as y.
  std::deque<Point> examples_;
  int since_fit_ = 0;
  bool fitted_ = false;
  double slope_ = 0;
  double intercept_ = 0;
};

}  // namespace kdt::traffic
