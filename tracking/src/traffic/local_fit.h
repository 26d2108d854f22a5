#pragma once

#include <array>
#include <cmath>

namespace kdt::traffic {

/// A parabola fitted by weighted least squares to samples around an instant. Unlike a fixed filter
/// it copes with uneven times, gaps and the ends of a track. `Value` is a number or a Point.
template <class Value>
class LocalFit {
 public:
  /// Samples count for nothing from `reach_s` away. `stiffness` straightens the parabola: 0 not at
  /// all, and 1 nearly to a line.
  LocalFit(double reach_s, double stiffness) : reach_s_(reach_s), stiffness_(stiffness) {}

  void add(double offset_s, Value value, double weight = 1) {
    const double u = offset_s / reach_s_;
    if (std::abs(u) >= 1) return;
    double term = weight * (1 - u * u) * (1 - u * u);
    for (std::size_t power = 0; power < moments_.size(); ++power, term *= u) {
      moments_[power] += term;
      if (power < sums_.size()) sums_[power] = sums_[power] + value * term;
    }
  }

  bool empty() const { return moments_[0] <= 0; }
  Value value() const { return solve()[0]; }
  /// Per second.
  Value slope() const { return solve()[1] * (1 / reach_s_); }

 private:
  std::array<Value, 2> solve() const {
    const auto [m0, m1, m2, m3, m4] = moments_;
    // Eliminating the curvature leaves the equations of a line. The small terms keep them solvable
    // with one or two samples.
    const double curved = m4 + m0 * (stiffness_ + 1e-6);
    const double a = m0 - m2 * m2 / curved;
    const double b = m1 - m2 * m3 / curved;
    const double c = m2 - m3 * m3 / curved + m0 * 1e-6;
    const Value first = sums_[0] - sums_[2] * (m2 / curved);
    const Value second = sums_[1] - sums_[2] * (m3 / curved);
    const double scale = 1 / (a * c - b * b);
    return {(first * c - second * b) * scale, (second * a - first * b) * scale};
  }

  double reach_s_;
  double stiffness_;
  std::array<double, 5> moments_{};
  std::array<Value, 3> sums_{};
};

}  // namespace kdt::traffic
