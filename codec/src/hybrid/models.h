#pragma once

/// Every adaptive probability of hybrid mode. Array indices are contexts, outermost first.

#include <array>

#include "format/symbols.h"
#include "kernels/tables.h"

namespace kdt {

template <class T, std::size_t First, std::size_t... Rest>
struct NestedArray {
  using Type = std::array<typename NestedArray<T, Rest...>::Type, First>;
};
template <class T, std::size_t Last>
struct NestedArray<T, Last> {
  using Type = std::array<T, Last>;
};
template <std::size_t... Sizes>
using Bits = typename NestedArray<BitModel, Sizes...>::Type;

struct OffsetModels {
  BitModel x_is_zero;
  /// Whether x is zero.
  Bits<2> y_is_zero;
  NumberModel magnitude;
};

struct MeshModels {
  BitModel inherits;
  /// Neighbours that died.
  Bits<3> dies;
  NumberModel birth_count;
  /// The length of the gap; whether the last gap was short.
  Bits<2, 6> gap_length;
  /// Newborn; index.
  Bits<2, 2> predictor;
  /// Newborn; predictor.
  Bits<2, 3> corrected;
  /// Newborn; first reference, or second after a first correction of none, small or large.
  NestedArray<OffsetModels, 2, 4>::Type correction;
};

struct BlockModels {
  /// Size; smaller neighbours; a vertex is near.
  Bits<3, 3, 2> split;
  /// Size; intra neighbours.
  Bits<3, 3> intra;
  /// Size above a cell; neighbours that move; how near a vertex is.
  Bits<2, 3, 3> moves;
  /// Neighbours that warp; neighbours that follow a vertex.
  Bits<3, 3> warps;
  /// Candidates from neighbours; index.
  Bits<3, 4> vertex;
  /// Neighbours from the background.
  Bits<3> from_background;
  /// Moves; neighbours from both; neighbours from one.
  Bits<2, 3, 3> from_both;
  /// Moves; neighbours from the second less those from the first.
  Bits<2, 3> from_second;
  /// Still, moving or intra; size; neighbours with a residual.
  Bits<3, 4, 3> has_residual;
  /// Intra; size.
  Bits<2, 3> quartered;
  /// Directional neighbours.
  Bits<3> likely_mode;
  Bits<3, 5> likely_mode_index;
  Bits<4> chroma_mode;
  BitModel qp_changes;
  /// Whether the last step left the QP below, at or above the picture's.
  Bits<3> qp_rises;
  Bits<4> qp_distance;
};

/// One set for luma and one for chroma.
struct CoefficientModels {
  /// Size; axis; index.
  Bits<4, 2, 9> last;
  /// Coded groups to the right and below.
  Bits<3> group;
  /// Quantiser; size above 8x8; region; neighbours' magnitudes.
  Bits<2, 2, 4, 6> nonzero;
  /// Quantiser; region, or last coefficient; neighbours' magnitudes.
  Bits<2, 5, 6> above_one;
  Bits<2, 7> above_two;
  std::array<NumberModel, 6> excess;
};

inline constexpr int wiener_luma_classes = 12;
inline constexpr int most_luma_filters = 6;

struct FilterModels {
  /// Plane.
  Bits<3> enabled;
  Bits<3> renewed;
  Bits<3> filter_count;
  BitModel class_filtered;
  /// Whether the tap is one of the nearest.
  std::array<NumberModel, 2> tap;
};

struct PictureModels {
  MeshModels mesh;
  BlockModels block;
  /// Intra; plane; size; earlier units of the block: none, none coded, some coded, or none coded
  /// and this one is the last.
  Bits<2, 3, 4, 4> coded;
  /// Intra; size; index.
  Bits<2, 4, 5> transform_kind;
  std::array<CoefficientModels, 2> coefficients;
  FilterModels filter;
};

}  // namespace kdt
