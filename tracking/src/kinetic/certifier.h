#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "kinetic/certificates.h"

namespace kdt {

/// Builds certificates, for a present moment, from motions that were exactly known a while before.
///
/// Each is a product of offsets between points, and its error is in proportion to those offsets
/// alone. Where there is a choice it uses the shortest. So neither the distance from the origin nor
/// a far point blurs what happens among points that are close together.
class Certifier {
 public:
  Certifier(double elapsed, double time_left) : elapsed_(elapsed), time_left_(time_left) {}

  /// a, b, c turn left.
  Certificate<2> left_turn(const Motion& a, const Motion& b, const Motion& c) const {
    const auto [first, second] = two_sides(a, b, c);
    return {cross(first.motion, second.motion), error_of(first.size * second.size),
            lifetime(first, second, offset_of(first.motion + second.motion))};
  }

  /// As left_turn().clearly_holds(), but quicker.
  bool clearly_turns_left(const Motion& a, const Motion& b, const Motion& c) const {
    const auto [first, second] = two_sides(a, b, c);
    return cross(first.motion.position, second.motion.position) >
           error_of(first.size * second.size)[0];
  }

  Certificate<2> acute_angle(const Motion& a, const Motion& apex, const Motion& b) const {
    const Offset first = offset(apex, a);
    const Offset second = offset(apex, b);
    return {dot(first.motion, second.motion), error_of(first.size * second.size),
            lifetime(first, second)};
  }

  /// ab is shorter than cd. The difference of their squares is (cd - ab) . (cd + ab).
  Certificate<2> shorter(const Motion& a, const Motion& b, const Motion& c, const Motion& d) const {
    const Offset ac = offset(a, c);
    const Offset bd = offset(b, d);
    const Offset ad = offset(a, d);
    const Offset bc = offset(b, c);
    return {dot(bd.motion - ac.motion, ad.motion - bc.motion),
            error_of((bd.size + ac.size) * (ad.size + bc.size)), lifetime(ac, bd, ad, bc)};
  }

  /// d is outside the circle through a, b, c, which turn left.
  ///
  /// As complex numbers, ab cd + ac db + ad bc = 0, and the determinant is the cross product of any
  /// two of these three terms. The two largest are of like size, so the smallest must be one of
  /// them.
  Certificate<4> outside_circle(const Motion& a, const Motion& b, const Motion& c,
                                const Motion& d) const {
    const std::array<Pair, 3> terms{
        {{offset(a, b), offset(c, d)}, {offset(a, c), offset(d, b)}, {offset(a, d), offset(b, c)}}};
    const bool needs_last = worthwhile_gain * terms[2].size()[0] < terms[0].size()[0];
    const Pair& first = terms[needs_last ? 1 : 0];
    const Pair& second = terms[needs_last ? 2 : 1];
    return {first.imaginary() * second.real() - first.real() * second.imaginary(),
            error_of(first.size() * second.size()),
            lifetime(terms[0].first, terms[0].second, terms[1].first, terms[1].second,
                     terms[2].first, terms[2].second)};
  }

 private:
  /// 128 roundings: four times what making and evaluating a certificate can commit.
  static constexpr double relative_error = 0x1p-46;
  /// A certificate is renewed when one of its offsets has grown or shrunk by this factor.
  static constexpr double widest_range = 16;
  /// Offsets are preferred for being shorter only by this factor, so that branches are predictable.
  static constexpr double worthwhile_gain = 4;
  /// Renewals are at least this share of the elapsed time apart, or a collision would need no end.
  static constexpr double shortest_lifetime = 0x1p-40;

  struct Offset {
    Motion motion;
    Polynomial<1> size;
  };

  /// Two offsets, and their product as complex numbers.
  struct Pair {
    Polynomial<2> real() const { return dot(mirrored(first.motion), second.motion); }
    Polynomial<2> imaginary() const { return cross(mirrored(first.motion), second.motion); }
    Polynomial<2> size() const { return first.size * second.size; }

    Offset first;
    Offset second;
  };

  static Motion mirrored(const Motion& m) {
    return {{m.position.x, -m.position.y}, {m.velocity.x, -m.velocity.y}};
  }

  Offset offset_of(const Motion& motion) const {
    Polynomial<1> size = size_bound(motion);
    size[0] += size[1] * (elapsed_ * relative_error);
    return {motion, size};
  }

  /// Subtracting before moving on keeps the coordinates' own size out of the error.
  Offset offset(const Motion& from, const Motion& to) const {
    const Motion start = to - from;
    return offset_of({start.at(elapsed_), start.velocity});
  }

  /// One follows the other round the triangle, and a side that is much the shortest is among them.
  Pair two_sides(const Motion& a, const Motion& b, const Motion& c) const {
    const Offset ab = offset(a, b);
    const Offset bc = offset(b, c);
    const Offset ca = offset(c, a);
    if (std::min(ab.size[0], bc.size[0]) <= worthwhile_gain * ca.size[0]) [[likely]]
      return {ab, bc};
    return {ca, ab};
  }

  /// Besides its own rounding, an offset has that of the way it has come: the derivative's part.
  template <int Degree>
  Polynomial<Degree> error_of(const Polynomial<Degree>& size) const {
    return (size + size.derivative() * elapsed_) * relative_error;
  }

  template <typename... Offsets>
  double lifetime(const Offsets&... offsets) const {
    if ((stays_steady(offsets) && ...)) [[likely]]
      return never;
    return std::max(std::min({steady_time(offsets)...}), elapsed_ * shortest_lifetime);
  }

  /// A quick test that steady_time() is beyond the time left. It may say no when that is so.
  bool stays_steady(const Offset& offset) const {
    const auto [position, velocity] = offset.motion;
    const double reach = offset.size[1] * time_left_;
    // Without branches, which could not be predicted.
    const double aim =
        -dot(position, velocity) - widest_range * std::abs(cross(position, velocity));
    return std::max(reach - widest_range * offset.size[0],
                    std::min(aim, 2 * reach - offset.size[0])) <= 0;
  }

  /// Until the offset has grown or shrunk by widest_range.
  static double steady_time(const Offset& offset) {
    const auto [position, velocity] = offset.motion;
    const double closing = -dot(position, velocity);
    if (closing > widest_range * std::abs(cross(position, velocity))) [[unlikely]]
      return closing / dot(velocity, velocity) * (1 - 1 / widest_range);
    return offset.size[1] > 0 ? widest_range * offset.size[0] / offset.size[1] : never;
  }

  double elapsed_;
  double time_left_;
};

/// Times that differ by less than this share are one moment. Points that collide have by then
/// parted by eight times the most that collision_time() lets them miss each other.
inline constexpr double moment_share = 0x1p-39;

/// When two points are in one place, as far as certificates could tell, or `never`.
inline double collision_time(const Motion& a, const Motion& b) {
  const auto [position, velocity] = b - a;
  const double closing = -dot(position, velocity);
  const bool is_aimed = std::abs(cross(position, velocity)) < closing * (moment_share / 8);
  return is_aimed ? closing / dot(velocity, velocity) : never;
}

}  // namespace kdt
