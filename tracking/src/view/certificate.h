#pragma once

#include "kinetic/polynomial.h"
#include "view/leg.h"

namespace kdt::view {

/// A condition of the eye's picture that holds while a polynomial is not negative. It is a function
/// of the legs alone, so the opposite condition fails at the very times at which this one begins to
/// hold, and no rounding can make two points swap back and forth.
class Certificate {
 public:
  /// That a user is in the picture. `look` is a unit vector.
  static Certificate of_depth(const Leg& eye, Point look, const Leg& user);
  /// That `first` is left of `second`, or below it.
  static Certificate of_order(const Leg& eye, Point look, const Leg& first, const Leg& second,
                              bool is_upwards);

  Certificate opposite() const { return {span_, polynomial_ * -1.0, tolerance_}; }
  /// Whether the polynomial stays at zero.
  bool is_tie() const;
  /// The first time from now after which it is false, or infinity if it holds as long as the legs.
  /// A failure at their very end is left to the next legs, which may undo it.
  double failure_s(double now_s) const;

 private:
  Certificate(Span span, const Polynomial<2>& polynomial, double tolerance)
      : span_(span), polynomial_(polynomial), tolerance_(tolerance) {}

  Span span_;
  /// In the time since the span's start.
  Polynomial<2> polynomial_;
  double tolerance_;
};

/// The picture holds the points that are further ahead of the eye than this.
inline constexpr double nearest_m = 1;

}  // namespace kdt::view
