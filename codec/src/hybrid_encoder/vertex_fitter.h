#pragma once

#include <vector>

#include "hybrid/vertex_syntax.h"
#include "hybrid_encoder/mesh_cover.h"

namespace kdt {

/// Decides which vertices a picture's mesh has, and their offsets. Block matching proposes them;
/// what they save against the reconstructed references decides.
class VertexFitter {
 public:
  /// `start` is the mesh that the update will apply to. Only the band's vertices are changed, for
  /// the good of its own cells, and only those are in the update.
  VertexFitter(MotionMesh start, Band band, const CellCosts& costs, const PlannedPicture& plan,
               const MeshModels& models, const HybridSettings& settings);

  /// Leaves MeshUpdate::inherits to the caller.
  MeshUpdate fit();

 private:
  /// A cell that a vertex's offsets matter to.
  struct User {
    int column;
    int row;
    /// Its cost without the vertex's help.
    float otherwise;
    bool may_tear;
    /// The index of its triangle in star_, or -1 if it is not going to warp.
    int warps_with;
  };

  bool is_newborn(int id) const { return id >= std::ssize(paths_); }
  std::vector<int> own_ids() const;
  Predictors predictors(int id);
  float offset_bits(const Predictors& predictors, const OffsetPair& pair) const;
  float vertex_bits(int id);
  float cover_star(int id);
  std::vector<OffsetPair> matched_offsets(int column, int row) const;

  void find_users(int id);
  float users_cost(int id, const OffsetPair& pair);
  void refine(int id);
  void prune();
  float potential_around(int column, int row) const;
  /// A birth is blamed for no more than `most_blame_bits` of what other cells lose by it.
  void try_birth(int column, int row, float most_blame_bits);
  void add_vertices(float most_blame_bits);

  MotionMesh mesh_;
  Band band_;
  const VertexPaths paths_;
  const CellCosts& costs_;
  const PlannedPicture& plan_;
  const MeshModels& models_;
  const HybridSettings& settings_;
  MeshCover cover_;
  /// What each active cell would cost with the offsets that block matching found for it.
  Grid<float> matched_cost_;
  /// By id: something near has changed since the vertex was refined.
  std::vector<bool> unsettled_;

  // Working space.
  std::vector<int> ring_;
  std::vector<GridDelaunay::Triangle> star_;
  std::vector<User> users_;
  float cells_per_user_ = 1;
};

}  // namespace kdt
