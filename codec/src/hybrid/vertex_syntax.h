#pragma once

/// The syntax of the motion mesh. Coding it also applies it.

#include <functional>
#include <optional>
#include <vector>

#include "hybrid/coded_picture.h"
#include "hybrid/models.h"
#include "hybrid/motion_mesh.h"

namespace kdt {

/// How a picture's mesh differs from the one that it starts from. A reader passes an empty one.
struct MeshUpdate {
  struct Birth {
    /// The vertex is born at this cell's centre. Cells are numbered row after row.
    int cell = 0;
    OffsetPair offsets;
  };

  /// Whether it starts from a reference's mesh, advanced, and not from four corners at rest.
  bool inherits = false;
  /// By id: the vertex's offsets, or nothing if it dies.
  std::vector<std::optional<OffsetPair>> survivors;
  /// In ascending order of their cells.
  std::vector<Birth> births;
};

/// The offsets that a vertex can take at little cost, without repeats.
struct Predictors {
  std::array<OffsetPair, 3> pairs;
  int count = 0;
  bool newborn = false;
  /// Of each pair, around the vertex; see Clues.
  std::array<int, 3> mismatches{};
};

/// `paths` holds, by id, what advancing the mesh predicted; a newborn vertex has nothing there.
/// `is_known` tells which vertices are coded before this one.
using VertexPaths = std::vector<std::optional<OffsetPair>>;
Predictors predictors_of(const CodedPicture& picture, const MotionMesh& mesh,
                         const VertexPaths& paths, int id, const std::vector<int>& neighbours,
                         const std::function<bool(int)>& is_known);
VertexPaths paths_of(const MotionMesh& advanced);

/// The bits for a vertex's offsets, with the predictor that suits them best.
float price_offsets(const MeshModels& models, const CodedPicture& picture,
                    const Predictors& predictors, const OffsetPair& pair);

/// `parent` is the mesh of the reference that was coded later.
template <class Coder>
MotionMesh code_mesh(Coder& coder, MeshModels& models, const CodedPicture& picture,
                     const MotionMesh& parent, const MeshUpdate& update);

}  // namespace kdt
