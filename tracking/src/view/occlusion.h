#pragma once

/// When a box stands between the points of two road users, while all three move straight.

#include <array>
#include <vector>

#include "view/leg.h"

namespace kdt::view {

/// A few spans in order, without an allocation.
class FewSpans {
 public:
  const Span* begin() const { return spans_.data(); }
  const Span* end() const { return spans_.data() + size_; }
  bool empty() const { return size_ == 0; }
  /// Keeps them in the order of their starts.
  void add(Span span) {
    std::size_t place = size_++;
    for (; place > 0 && spans_[place - 1].from > span.from; --place)
      spans_[place] = spans_[place - 1];
    spans_[place] = span;
  }

 private:
  /// A box has four sides, and a sight line's direction three stages with two corners each, which
  /// it can pass twice. Around those 16 spans lie 17.
  std::array<Span, 17> spans_;
  std::size_t size_ = 0;
};

/// The parts of `when` in which the segment between the points of `a` and `b` meets the box. With a
/// margin, they are times at which it would still do so if either moved by that much on the ground;
/// with a negative one, they include all at which it then might. The legs' own times do not matter.
/// A point that is level with the roof sees over it.
FewSpans blocked_spans(const Leg& a, const Leg& b, const Leg& box, Span when, double margin_m = 0);

/// Appends the same for whole tracks, which must all cover `when`.
void add_blocked_spans(Legs a, Legs b, Legs box, Span when, std::vector<Span>& spans);

/// Appends the parts of `when` in which the two are further apart on the ground than the range.
void add_distant_spans(Legs a, Legs b, double range_m, Span when, std::vector<Span>& spans);

}  // namespace kdt::view
