#pragma once

/// Every adaptive probability of hybrid mode. Array indices are contexts, outermost first. The
/// order of the fields is part of the format, since starting_leans.inc follows it.

#include <array>

#include "format/lean.h"
#include "format/symbols.h"
#include "hybrid/clue_classes.h"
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
using Leans = typename NestedArray<Lean, Sizes...>::Type;
using NumberLeans = BasicNumberModel<Lean>;

struct OffsetModels {
  Lean x_is_zero;
  /// Whether x is zero.
  Leans<2> y_is_zero;
  NumberLeans magnitude;
};

/// For one axis of a correction. The innermost index is 0 for whether it is zero, and then counts
/// along its magnitude's length.
struct OffsetHints {
  static constexpr int row = 8;
  Leans<rank_count, row> by_rank;
  /// Axis; the size of the offset that is corrected.
  Leans<2, size_classes, row> by_speed;
  /// Axis; the size of the value that was coded for it before.
  Leans<2, size_classes, row> by_earlier;
  /// Newborn; the sign of the offset; whether x sped it up or slowed it down.
  Leans<2, 3, 3> sign_by_path;
  /// Newborn; references on both sides; the sign of the offset; that of the first correction.
  Leans<2, 2, 3, 3> sign_by_first;
};

struct MeshModels {
  Lean inherits;
  Leans<rank_count> inherits_by_rank;
  /// Neighbours that died.
  Leans<3> dies;
  Leans<rank_count> dies_by_rank;
  Leans<size_classes> dies_by_speed;
  /// The mismatch of standing still; that of the vertex's path.
  Leans<mismatch_classes, mismatch_classes> dies_by_mismatch;
  NumberLeans birth_count;
  Leans<rank_count, 10> birth_count_by_rank;
  /// Whether the last gap was short; index.
  Leans<2, 6> gap_length;
  /// The code's order; index.
  Leans<6, 6> gap_length_by_order;
  /// Newborn; index.
  Leans<2, 2> predictor;
  Leans<2, rank_count, 2> predictor_by_rank;
  /// Newborn; predictors less two; how the mismatch compares with the later ones'.
  Leans<2, 2, lead_classes> predictor_by_lead;
  /// Newborn; predictor.
  Leans<2, 3> corrected;
  Leans<2, rank_count> corrected_by_rank;
  Leans<2, size_classes> corrected_by_speed;
  Leans<2, mismatch_classes> corrected_by_mismatch;
  /// Newborn; first reference, or second after a first correction of none, small or large.
  NestedArray<OffsetModels, 2, 4>::Type correction;
  /// Reference.
  std::array<OffsetHints, 2> correction_hints;
};

/// What most decisions about a square take into account.
struct SquareHints {
  /// Rank; size.
  Leans<rank_count, 4> by_rank;
  /// To the left; above.
  Leans<cell_states, cell_states> by_sides;
  /// In the first reference; in the second.
  Leans<cell_states, cell_states> by_references;
  /// References on both sides; the mismatch of standing still; that of the motion in question.
  Leans<2, mismatch_classes, mismatch_classes> by_mismatch;
};

struct BlockModels {
  /// Size; smaller neighbours; a vertex is near.
  Leans<3, 3, 2> split;
  std::array<SquareHints, 3> split_hints;
  /// Size; the sizes of the references' blocks, added.
  Leans<3, 7> split_by_references;
  /// Size; vertices that could be followed; how near one is.
  Leans<3, 6, 3> split_by_vertices;
  /// Size; intra neighbours.
  Leans<3, 3> intra;
  SquareHints intra_hints;
  /// Size above a cell; neighbours that move; how near a vertex is.
  Leans<2, 3, 3> moves;
  SquareHints moves_hints;
  /// References on both sides; how standing still compares with moving.
  Leans<2, lead_classes> moves_by_lead;
  /// Neighbours that warp; neighbours that follow a vertex.
  Leans<3, 3> warps;
  SquareHints warps_hints;
  /// References on both sides; how the warp compares with the vertices.
  Leans<2, lead_classes> warps_by_lead;
  /// Vertices less one; how near one is.
  Leans<5, 3> warps_by_vertices;
  /// Candidates from neighbours; index.
  Leans<3, 4> vertex;
  /// References on both sides; how it compares with the later candidates.
  Leans<2, lead_classes> vertex_by_lead;
  /// Later candidates less one; its distance; that of the nearest later one.
  Leans<4, distance_classes, distance_classes> vertex_by_distance;
  /// Neighbours that follow it; size.
  Leans<3, 4> vertex_by_followers;
  /// Neighbours from the background.
  Leans<3> from_background;
  SquareHints background_hints;
  /// Moves; neighbours from both; neighbours from one.
  Leans<2, 3, 3> from_both;
  std::array<SquareHints, 2> both_hints;
  /// Moves; neighbours from the second less those from the first.
  Leans<2, 3> from_second;
  std::array<SquareHints, 2> second_hints;
  /// Background, both or second; moves; how much each reference shows in front of the background.
  Leans<3, 2, mismatch_classes, mismatch_classes> origin_by_foreground;
  /// Still, moving or intra; size; neighbours with a residual.
  Leans<3, 4, 3> has_residual;
  std::array<SquareHints, 3> residual_hints;
  /// Moves; origin; the foreground that it brings.
  Leans<2, 4, mismatch_classes> residual_by_origin;
  /// Intra; size.
  Leans<2, 3> quartered;
  std::array<SquareHints, 2> quartered_hints;
  /// Directional neighbours.
  Leans<3> likely_mode;
  /// Transform size; neighbours' density.
  Leans<4, density_classes> likely_mode_by_size;
  Leans<3, 5> likely_mode_index;
  /// Transform size; whether the neighbours agree; index.
  Leans<4, 2, 5> likely_mode_index_by_size;
  Leans<4> chroma_mode;
  /// Size; the luma mode is a direction; index.
  Leans<3, 2, 4> chroma_mode_by_luma;
  Lean qp_changes;
  /// Whether the last step left the QP below, at or above the picture's.
  Leans<3> qp_rises;
  Leans<4> qp_distance;
  /// The innermost index is whether it changes, whether it rises, and then counts the distance.
  Leans<rank_count, 4, 5> qp_by_rank;
  /// The expected QP against the picture's; against that of the block above.
  Leans<7, 5> qp_by_picture;
  Leans<3, 4, 5> qp_by_sides;
  Leans<2, mismatch_classes, 5> qp_by_mismatch;
};

/// One set for luma and one for chroma.
struct CoefficientModels {
  /// Size; axis; index.
  Leans<4, 2, 9> last;
  /// These too end with the index.
  Leans<rank_count, 9> last_by_rank;
  Leans<unit_kinds, mismatch_classes, 9> last_by_mismatch;
  Leans<4, density_classes, 9> last_by_density;
  /// Axis; grain.
  Leans<2, grain_classes, 9> last_by_grain;
  /// Axis; kind of transform.
  Leans<2, 6, 9> last_by_transform;
  /// Size; the class of x.
  Leans<4, 10, 9> last_y_by_x;
  /// Coded groups to the right and below.
  Leans<3> group;
  /// Size; column; row.
  Leans<3, 4, 4> group_by_place;
  Leans<recent_classes> group_by_recent;
  /// Quantiser; size above 8x8; region; neighbours' magnitudes.
  Leans<2, 2, 4, 6> nonzero;
  /// Size; column; row.
  Leans<4, 6, 6> nonzero_by_place;
  /// Quantiser; region, or last coefficient; neighbours' magnitudes.
  Leans<2, 5, 6> above_one;
  /// Size; diagonal.
  Leans<4, 8> above_one_if_last;
  Leans<2, 7> above_two;
  std::array<NumberLeans, 6> excess;
  Leans<recent_classes, 6> excess_by_recent;
  /// The innermost index is nonzero, above one or above two. To the right; below; further out.
  Leans<3, 3, 6, 3> level_by_near;
  /// Recent levels; region.
  Leans<recent_classes, 4, 3> level_by_recent;
  /// Rank; kind of unit; region.
  Leans<rank_count, unit_kinds, 4, 3> level_by_unit;
  /// Grain; the side of the diagonal; the first row or column.
  Leans<grain_classes, 3, 2> nonzero_by_grain;
};

inline constexpr int wiener_luma_classes = 12;
inline constexpr int most_luma_filters = 6;

struct FilterModels {
  /// Plane.
  Leans<3> enabled;
  Leans<3> renewed;
  Leans<3> filter_count;
  Lean class_filtered;
  /// Whether the tap is one of the nearest.
  std::array<NumberLeans, 2> tap;
  /// Chroma; rank.
  Leans<2, rank_count> enabled_by_rank;
  Leans<2, rank_count> renewed_by_rank;
  /// Tap; index.
  Leans<wiener_tap_count, 6> tap_by_place;
};

struct UnitModels {
  /// Intra; plane; size; earlier units of the block: none, none coded, some coded, or none coded
  /// and this one is the last.
  Leans<2, 3, 4, 4> coded;
  Leans<3, rank_count, unit_kinds> coded_by_rank;
  Leans<2, unit_kinds, mismatch_classes> coded_by_mismatch;
  /// Plane; neighbours that are coded in it; their density.
  Leans<3, 3, density_classes> coded_by_sides;
  /// Plane; four units; which earlier ones are coded, under a leading one.
  Leans<3, 2, 16> coded_by_quarters;
  /// Chroma plane; the coefficients of the luma.
  Leans<2, size_classes> coded_by_luma;
  /// Intra; size; index.
  Leans<2, 4, 5> transform_kind;
  Leans<unit_kinds, grain_classes, 5> transform_by_grain;
  /// Neighbours with a residual, as two bits.
  Leans<2, 4, 5> transform_by_sides;
};

struct CutOutModels {
  /// Neighbours that are cut out; it warps.
  Leans<3, 2> cut_out;
  SquareHints hints;
  /// Origin; the foreground that it brings.
  Leans<3, mismatch_classes> by_foreground;
};

struct PictureModels {
  /// What a stream with mixed models starts from.
  static const PictureModels& trained();

  MeshModels mesh;
  BlockModels block;
  UnitModels unit;
  std::array<CoefficientModels, 2> coefficients;
  FilterModels filter;
  CutOutModels cut_out;
};

inline constexpr int lean_count = sizeof(PictureModels) / sizeof(Lean);
/// The table of starting leans is in these parts of one.
inline constexpr int starting_lean_bits = 4;

}  // namespace kdt
