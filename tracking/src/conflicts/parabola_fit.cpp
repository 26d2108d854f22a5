#include "conflicts/parabola_fit.h"

#include <cmath>

namespace kdt {
namespace {

/// Turns sums of t^k into sums of (t - time)^k, by Pascal's triangle.
template <typename Sum, std::size_t count>
void shift(std::array<Sum, count>& sums, double time) {
  for (std::size_t lowest = 1; lowest < count; ++lowest) {
    for (std::size_t k = count - 1; k >= lowest; --k) sums[k] = sums[k] - sums[k - 1] * time;
  }
}

}  // namespace

void ParabolaFit::add(double time, Point position, double weight) {
  double power = weight;
  for (std::size_t i = 0; i < powers_.size(); ++i, power *= time) {
    powers_[i] += power;
    if (i < moments_.size()) moments_[i] = moments_[i] + position * power;
  }
}

void ParabolaFit::move_origin(double time, Point position) {
  shift(powers_, time);
  shift(moments_, time);
  for (std::size_t i = 0; i < moments_.size(); ++i)
    moments_[i] = moments_[i] - position * powers_[i];
}

ParabolaFit::Estimate ParabolaFit::estimate() const {
  const auto [s0, s1, s2, s3, s4] = powers_;
  const auto [m0, m1, m2] = moments_;
  if (s0 < 2) return {m0, {}};
  const double c00 = s2 * s4 - s3 * s3;
  const double c01 = s2 * s3 - s1 * s4;
  const double c02 = s1 * s3 - s2 * s2;
  const double determinant = s0 * c00 + s1 * c01 + s2 * c02;
  if (s0 < 3 || determinant <= 1e-9 * s0 * s2 * s4) {
    const double scale = 1 / (s0 * s2 - s1 * s1);
    return {(m0 * s2 - m1 * s1) * scale, (m1 * s0 - m0 * s1) * scale,
            std::sqrt(std::abs(s2 * scale)), std::sqrt(std::abs(s0 * scale))};
  }
  const double c11 = s0 * s4 - s2 * s2;
  return {(m0 * c00 + m1 * c01 + m2 * c02) * (1 / determinant),
          (m0 * c01 + m1 * c11 + m2 * (s1 * s2 - s0 * s3)) * (1 / determinant),
          std::sqrt(std::abs(c00 / determinant)), std::sqrt(std::abs(c11 / determinant))};
}

}  // namespace kdt
