#include "traffic/ground/banded_system.h"

#include <algorithm>

#include <Eigen/LU>

namespace kdt::traffic {

void BandedSystem::clear() {
  std::ranges::fill(rows_, Row{});
  shared_.setZero();
}

void BandedSystem::add(std::initializer_list<Term> terms, const Eigen::Vector3d& shared_slopes,
                       double residual, double weight) {
  add(terms, residual, weight);
  for (const Term& term : terms)
    rows_[term.unknown].sides.tail<3>() += weight * term.slope * shared_slopes;
  const Eigen::Vector4d bordered(-residual, shared_slopes[0], shared_slopes[1], shared_slopes[2]);
  shared_ += weight * bordered * bordered.transpose();
}

/// LDL' of the band, which leaves the Schur complement of the shared unknowns.
void BandedSystem::solve() {
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    Row& row = rows_[i];
    const double inverse = 1 / row.band[0];
    for (std::size_t below = 1; below <= reach_of(i); ++below) {
      const double factor = row.band[below] * inverse;
      Row& lower = rows_[i + below];
      for (std::size_t k = below; k <= reach; ++k) lower.band[k - below] -= factor * row.band[k];
      lower.sides -= factor * row.sides;
      row.band[below] = factor;
    }
    shared_ -= inverse * row.sides * row.sides.transpose();
    row.sides *= inverse;
  }
  shared_covariance_ = shared_.bottomRightCorner<3, 3>().inverse();
  shared_step_ = shared_covariance_ * shared_.col(0).tail<3>();
  for (std::size_t i = rows_.size(); i-- > 0;) {
    Row& row = rows_[i];
    row.sides[0] -= row.sides.tail<3>().dot(shared_step_);
    for (std::size_t below = 1; below <= reach_of(i); ++below)
      row.sides -= row.band[below] * rows_[i + below].sides;
  }
}

/// Takahashi's recurrence gives the band of the inverse from the factors alone.
void BandedSystem::invert() {
  for (std::size_t i = rows_.size(); i-- > 0;) {
    const auto factors = rows_[i].band;
    auto& inverse = rows_[i].band;
    inverse = {1 / factors[0]};
    for (std::size_t j = 1; j <= reach_of(i); ++j) {
      for (std::size_t k = 1; k <= reach_of(i); ++k)
        inverse[j] -= factors[k] * rows_[i + std::min(j, k)].band[std::max(j, k) - std::min(j, k)];
      inverse[0] -= factors[j] * inverse[j];
    }
  }
}

double BandedSystem::covariance(std::size_t first, std::size_t second) const {
  return rows_[first].band[second - first] +
         rows_[first].sides.tail<3>().dot(shared_covariance_ * rows_[second].sides.tail<3>());
}

}  // namespace kdt::traffic
