#pragma once

#include <optional>
#include <vector>

#include "mesh/mesh_syntax.h"
#include "mesh_encoder/triangle_moments.h"

namespace kdt {

struct FitGoal {
  /// The squared error that one bit must remove.
  double error_per_bit = 0;
  /// If above zero, a key picture gets this many vertices, and the others no more.
  int vertices = 0;
  int lattice = 1;
};

/// Chooses a picture's vertices by the error that they remove. Greedy insertion alone stalls, so it
/// seeds too many and then alternates between solving the colours, pruning and nudging.
class MeshFitter {
 public:
  /// Starts from `previous`, whose vertices take the given steps, by id.
  MeshFitter(const ColourMesh& previous, const std::vector<GridPoint>& steps, const Picture& source,
             const MomentTables& tables, const FitGoal& goal);

  ShapeChange fit();
  /// The goal's, or the one that a fixed number of vertices turned out to imply.
  double error_per_bit() const { return goal_.error_per_bit; }

 private:
  struct Worth {
    /// How much the error would grow without the vertex.
    double error;
    Colour3 best_colour;
  };

  bool is_survivor(int id) const { return id < std::ssize(survivor_) && survivor_[id]; }
  TriangleMoments moments(int a, int b, int c) const;
  double error_of(const GridDelaunay::Triangle& triangle) const;
  Worth worth(int id);
  double bits(int id) const;
  GridPoint worst_place(const GridDelaunay::Triangle& triangle) const;
  bool occupied(GridPoint point, int hint) const;

  void seed_densely();
  void thin_out();
  int seed(double least_error, int most);
  void stir(int id);
  void solve_colours();
  int prune(int most, bool regardless_of_worth);
  void nudge();
  void nudge(int id);
  ShapeChange change() const;

  const ColourMesh* previous_;
  const Picture* source_;
  const MomentTables* tables_;
  FitGoal goal_;
  bool key_;
  GridDelaunay shape_;
  /// All by id.
  std::vector<Colour3> colours_;
  std::vector<bool> survivor_;
  /// Something near has changed since the vertex was last nudged. The rest is left alone.
  std::vector<bool> restless_;
  /// What the vertex was worth when last asked. Nothing if that is out of date.
  std::vector<std::optional<double>> worths_;
  /// The neighbours of the vertex that worth() was last asked about.
  std::vector<int> ring_;
};

}  // namespace kdt
