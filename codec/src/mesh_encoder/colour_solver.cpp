#include "mesh_encoder/colour_solver.h"

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCore>

namespace kdt {
namespace {

using Matrix = Eigen::SparseMatrix<double>;

/// A slight pull towards the present colour settles vertices that cover few samples or none.
constexpr double damping = 0.02;

}  // namespace

struct ColourSolver::Equations {
  /// For luma, then for both chroma planes.
  std::array<Matrix, 2> gram;
  std::array<Eigen::VectorXd, 3> target;
};

ColourSolver::ColourSolver(const GridDelaunay& shape, const MomentTables& tables,
                           const std::vector<bool>& left_out)
    : equations_(std::make_unique<Equations>()) {
  const int count = shape.id_limit();
  equations_->target.fill(Eigen::VectorXd::Zero(count));
  std::array<std::vector<Eigen::Triplet<double>>, 2> entries;
  for (const auto& triangle : shape.triangles()) {
    if (!left_out.empty() && std::ranges::all_of(triangle, [&](int id) { return left_out[id]; }))
      continue;
    const TriangleMoments moments = tables.moments(
        {shape.point(triangle[0]), shape.point(triangle[1]), shape.point(triangle[2])});
    for (int k = 0; k < 3; ++k) {
      for (int plane = 0; plane < 3; ++plane) {
        equations_->target[plane][triangle[k]] += moments.target[plane][k];
      }
      for (int j = 0; j < 3; ++j) {
        entries[0].emplace_back(triangle[k], triangle[j], moments.gram[0][k][j]);
        entries[1].emplace_back(triangle[k], triangle[j], moments.gram[1][k][j]);
      }
    }
  }
  for (int kind = 0; kind < 2; ++kind) {
    for (int id = 0; id < count; ++id) entries[kind].emplace_back(id, id, damping);
    equations_->gram[kind].resize(count, count);
    equations_->gram[kind].setFromTriplets(entries[kind].begin(), entries[kind].end());
  }
}

ColourSolver::~ColourSolver() = default;

void ColourSolver::solve(std::vector<Colour3>& colours, const std::vector<bool>& pinned) const {
  for (int plane = 0; plane < 3; ++plane) {
    const Matrix& gram = equations_->gram[plane > 0];
    Eigen::VectorXd present(gram.rows());
    for (int id = 0; id < present.size(); ++id) present[id] = colours[id][plane];
    // Solving for the change makes the tolerance relative to what is still wrong.
    Eigen::VectorXd residual = equations_->target[plane] + damping * present - gram * present;
    for (int id = 0; id < present.size(); ++id) residual[id] *= !pinned[id];
    Matrix free = gram;
    free.prune([&](auto row, auto column, double) {
      return row == column || (!pinned[row] && !pinned[column]);
    });
    Eigen::ConjugateGradient<Matrix, Eigen::Lower | Eigen::Upper> solver(free);
    const Eigen::VectorXd change = solver.setTolerance(0.02).setMaxIterations(20).solve(residual);
    for (int id = 0; id < present.size(); ++id) colours[id][plane] += change[id];
  }
}

ColourSolver::Optimum ColourSolver::optimum(int id, int plane,
                                            const std::vector<Colour3>& colours) const {
  double pull = equations_->target[plane][id] + damping * colours[id][plane];
  double stiffness = 0;
  for (Matrix::InnerIterator entry(equations_->gram[plane > 0], id); entry; ++entry) {
    if (entry.row() == id) {
      stiffness = entry.value();
    } else {
      pull -= entry.value() * colours[entry.row()][plane];
    }
  }
  return {pull / stiffness, stiffness};
}

}  // namespace kdt
