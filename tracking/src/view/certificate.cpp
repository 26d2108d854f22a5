#include "view/certificate.h"

#include "view/quadratic.h"

namespace kdt::view {
namespace {

/// Over a shorter time than this, a slow crossing could pass for a tie.
constexpr double shortest_tie_s = 0.01;
/// Rounding can move a slow crossing at a leg's end this far into it.
constexpr double slow_crossing_s = 1e-3;

/// A point as the eye has it, in metres.
struct Bearing {
  Bearing(const Leg& eye, Point look, const Leg& user, double from_s) {
    const Point offset = user.at(from_s) - eye.at(from_s);
    const Point velocity = user.velocity - eye.velocity;
    ahead = {{dot(look, offset), dot(look, velocity)}};
    right = {{cross(offset, look), cross(velocity, look)}};
    up = {{user.point_height() - eye.point_height(), 0}};
  }

  Polynomial<1> ahead;
  Polynomial<1> right;
  Polynomial<1> up;
};

}  // namespace

Certificate Certificate::of_depth(const Leg& eye, Point look, const Leg& user) {
  const Span span = eye.span().within(user.span());
  const Polynomial<1> ahead = Bearing(eye, look, user, span.from).ahead;
  return {span, {{ahead[0] - nearest_m, ahead[1], 0}}, touch_m};
}

Certificate Certificate::of_order(const Leg& eye, Point look, const Leg& first, const Leg& second,
                                  bool is_upwards) {
  const Span span = eye.span().within(first.span()).within(second.span());
  const Bearing a(eye, look, first, span.from);
  const Bearing b(eye, look, second, span.from);
  const auto across = is_upwards ? &Bearing::up : &Bearing::right;
  // How much the polynomial can change if positions do by a metre. Heights are not rounded.
  const auto leverage = [&](const Bearing& point) {
    return std::abs((point.*across)[0]) + (is_upwards ? 0 : std::abs(point.ahead[0]) + nearest_m);
  };
  return {span, (b.*across) * a.ahead - (a.*across) * b.ahead,
          touch_m * (leverage(a) + leverage(b))};
}

bool Certificate::is_tie() const {
  const double length_s = std::max(span_.length(), shortest_tie_s);
  return std::ranges::all_of(std::array{0.0, length_s / 2, length_s}, [&](double time_s) {
    return std::abs(polynomial_(time_s)) <= tolerance_;
  });
}

double Certificate::failure_s(double now_s) const {
  if (now_s >= span_.to - moment_s || is_tie()) return HUGE_VAL;
  Polynomial<2> polynomial = polynomial_;
  if (std::abs(polynomial[0]) <= tolerance_) polynomial[0] = 0;
  SignChanges changes(polynomial);
  // The two points only touch.
  if (changes.count == 2 && changes.roots[1] - changes.roots[0] < moment_s) changes.count = 0;

  const double after_s = std::max(now_s, span_.from + moment_s);
  bool holds = changes.ends_positive;
  double next_s = HUGE_VAL;
  for (int i = changes.count - 1; i >= 0 && span_.from + changes.roots[i] > after_s; --i) {
    holds = !holds;
    next_s = span_.from + changes.roots[i];
  }
  if (!holds) return now_s;
  const bool ends_at_zero = std::abs(polynomial_(span_.length())) <= tolerance_;
  return next_s < span_.to - (ends_at_zero ? slow_crossing_s : moment_s) ? next_s : HUGE_VAL;
}

}  // namespace kdt::view
