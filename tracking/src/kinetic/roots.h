#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "kinetic/polynomial.h"

namespace kdt {

inline constexpr double never = std::numeric_limits<double>::infinity();

/// Finds where a polynomial passes from positive to negative between time 0 and a horizon.
///
/// It works on the Bernstein coefficients over that interval. These change sign at least as often
/// as the polynomial does, so most polynomials are dismissed at once, and halving the interval
/// separates the roots of the rest. A root of even multiplicity is no passage.
template <int Degree>
class Descents {
 public:
  /// A value within the tolerance of zero is near enough to a root.
  Descents(const Polynomial<Degree>& polynomial, double horizon, double tolerance)
      : polynomial_(polynomial), horizon_(horizon), tolerance_(tolerance) {
    double power = 1;
#pragma GCC unroll 9
    for (int i = 0; i <= Degree; ++i, power *= horizon)
      whole_[i] = polynomial[i] * power * inverse_binomials[i];
#pragma GCC unroll 9
    for (int round = 1; round <= Degree; ++round) {
#pragma GCC unroll 9
      for (int i = Degree; i >= round; --i) whole_[i] += whole_[i - 1];
    }
  }

  /// False if the polynomial is certainly never negative.
  bool possible() const {
    double lowest = whole_[0];
    for (const double coefficient : whole_) lowest = std::min(lowest, coefficient);
    return lowest < 0;
  }

  /// The time of the first passage that `accept` agrees to, or `never`.
  template <typename Accept>
  double first(const Accept& accept) const {
    return search(whole_, 0, horizon_, accept);
  }

 private:
  using Bernstein = std::array<double, Degree + 1>;

  static constexpr Bernstein inverse_binomials = [] {
    Bernstein result{1};
    for (int i = 1; i <= Degree; ++i) result[i] = result[i - 1] * i / (Degree - i + 1);
    return result;
  }();

  template <typename Accept>
  double search(const Bernstein& part, double from, double to, const Accept& accept) const {
    int changes = 0;
    for (int i = 0; i < Degree; ++i) changes += (part[i] < 0) != (part[i + 1] < 0);
    const double middle = (from + to) / 2;
    if (changes <= 1 || middle <= from || middle >= to) {
      if (part.front() < 0 || part.back() >= 0) return never;
      const double root = refine(part, from, to);
      return accept(root) ? root : never;
    }
    // De Casteljau's algorithm: what remains in `later` is the second half.
    Bernstein earlier{part[0]};
    Bernstein later = part;
    for (int round = 1; round <= Degree; ++round) {
      for (int i = 0; i <= Degree - round; ++i) later[i] = (later[i] + later[i + 1]) / 2;
      earlier[round] = later[0];
    }
    const double root = search(earlier, from, middle, accept);
    return root != never ? root : search(later, middle, to, accept);
  }

  /// Newton's method, from where the Bernstein coefficients cross zero, and within the bracket.
  double refine(const Bernstein& part, double from, double to) const {
    int last = 0;
    while (part[last + 1] >= 0) ++last;
    double time = from + (to - from) * (last + part[last] / (part[last] - part[last + 1])) / Degree;
    const Polynomial<Degree - 1> slope = polynomial_.derivative();
    for (int attempt = 0; attempt < 200; ++attempt) {
      const double value = polynomial_(time);
      if (std::abs(value) <= tolerance_) return time;
      (value < 0 ? to : from) = time;
      const double guess = time - value / slope(time);
      if (guess == time) return time;
      time = guess > from && guess < to ? guess : (from + to) / 2;
      if (time <= from || time >= to) break;
    }
    return to;
  }

  Polynomial<Degree> polynomial_;
  double horizon_;
  double tolerance_;
  Bernstein whole_{};
};

}  // namespace kdt
