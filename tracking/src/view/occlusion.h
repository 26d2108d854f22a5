#pragma once

/// When a box stands between the points of two road users, while all three move straight.

#include <vector>

#include "view/leg.h"

namespace kdt::view {

/// Appends the parts of `when` in which the segment between the points of `a` and `b` meets the
/// box. The tracks must all cover `when`. A point that is level with the roof sees over it.
void add_blocked_spans(Legs a, Legs b, Legs box, Span when, std::vector<Span>& spans);

/// Appends the parts of `when` in which the two are further apart on the ground than the range.
void add_distant_spans(Legs a, Legs b, double range_m, Span when, std::vector<Span>& spans);

}  // namespace kdt::view
