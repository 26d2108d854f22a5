#pragma once

#include <array>
#include <initializer_list>
#include <vector>

#include <Eigen/Core>

namespace kdt::traffic {

/// Linear least squares in which each equation ties unknowns that are close in their order, and
/// three shared ones. The time is linear in the number of unknowns.
class BandedSystem {
 public:
  /// How far apart the unknowns of one equation may be.
  static constexpr std::size_t reach = 8;

  struct Term {
    std::size_t unknown;
    double slope;
  };

  explicit BandedSystem(std::size_t unknowns) : rows_(unknowns) {}

  void clear();
  /// Adds weight * (residual + sum of slope * step)^2. The terms are in ascending order.
  void add(std::initializer_list<Term> terms, double residual, double weight);
  void add(std::initializer_list<Term> terms, const Eigen::Vector3d& shared_slopes, double residual,
           double weight);

  /// Every unknown must be determined. The results hold until the next clear().
  void solve();
  double step(std::size_t unknown) const { return rows_[unknown].sides[0]; }
  const Eigen::Vector3d& shared_step() const { return shared_step_; }

  /// Once, after solve() and before covariance().
  void invert();
  /// `second` is from `first` to `first + reach`.
  double covariance(std::size_t first, std::size_t second) const;

 private:
  struct Row {
    /// From the diagonal to the right: the matrix, then its factors, then its inverse.
    std::array<double, reach + 1> band{};
    /// The right-hand side and the columns of the shared unknowns, then their solutions.
    Eigen::Vector4d sides = Eigen::Vector4d::Zero();
  };

  std::size_t reach_of(std::size_t row) const { return std::min(reach, rows_.size() - 1 - row); }

  std::vector<Row> rows_;
  /// The shared unknowns' own equations, bordered as Row::sides is.
  Eigen::Matrix4d shared_ = Eigen::Matrix4d::Zero();
  Eigen::Matrix3d shared_covariance_ = Eigen::Matrix3d::Zero();
  Eigen::Vector3d shared_step_ = Eigen::Vector3d::Zero();
};

inline void BandedSystem::add(std::initializer_list<Term> terms, double residual, double weight) {
  for (const Term* first = terms.begin(); first != terms.end(); ++first) {
    Row& row = rows_[first->unknown];
    row.sides[0] -= weight * first->slope * residual;
    for (const Term* second = first; second != terms.end(); ++second)
      row.band[second->unknown - first->unknown] += weight * first->slope * second->slope;
  }
}

}  // namespace kdt::traffic
