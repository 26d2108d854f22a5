#pragma once

/// The syntax elements of one block. Each is a template over the coder, and over whether the models
/// are const, so that the encoder prices exactly what is written.

#include <algorithm>

#include "hybrid/coded_picture.h"
#include "hybrid/models.h"

namespace kdt {

/// What the contexts and candidates of a block's syntax come from: the cells to its left and above,
/// and the triangle at its centre.
struct Surroundings {
  Surroundings(const CodedPicture& picture, int x, int y, int log_size);

  template <class Predicate>
  int count(Predicate holds) const {
    return (left != nullptr && holds(*left)) + (above != nullptr && holds(*above));
  }
  template <class Predicate>
  int count_inter(Predicate holds) const {
    return count([&](const CellInfo& cell) { return !cell.intra && holds(cell.motion); });
  }

  int log_size;
  bool has_second_reference;
  const CellInfo* left = nullptr;
  const CellInfo* above = nullptr;
  /// The vertices that the block may follow: those that its neighbours follow, then its triangle's
  /// corners, nearest first. No two have the same offsets.
  std::array<std::int16_t, 5> vertices{};
  int vertex_count = 0;
  int vertices_from_neighbours = 0;
  /// 2 if a vertex lies in or next to the block, 1 if it is a little further, or else 0.
  int vertex_nearness = 0;
};

/// The luma modes that are cheapest for one quarter of a block, or with quarter 0 for all of it.
struct LikelyModes {
  static constexpr int count = 6;

  LikelyModes(const Surroundings& around, const Block& block, int quarter);

  std::array<std::uint8_t, count> modes{};
  int directional_neighbours = 0;
};

/// The chroma modes of a block, cheapest first.
std::array<std::uint8_t, 5> chroma_modes(int luma_mode);

template <class Coder, class Models>
bool code_split(Coder& coder, Models& models, const Surroundings& around, bool split) {
  const int smaller =
      around.count([&](const CellInfo& cell) { return cell.log_size < around.log_size; });
  return coder.bit(
      models.split[around.log_size - cell_log - 1][smaller][around.vertex_nearness == 2], split);
}

template <class Coder, class Models>
bool code_intra(Coder& coder, Models& models, const Surroundings& around, bool is_intra) {
  if (around.log_size == tree_log) return false;
  const int neighbours = around.count([](const CellInfo& cell) { return cell.intra; });
  return coder.bit(models.intra[around.log_size - cell_log][neighbours], is_intra);
}

template <class Coder, class Models>
std::int16_t code_guide(Coder& coder, Models& models, const Surroundings& around, int guide) {
  const int warping = around.count_inter([](Motion other) { return other.guide == Motion::warp; });
  const int following = around.count_inter([](Motion other) { return other.guide >= 0; });
  auto& moves =
      models.moves[around.log_size > cell_log][warping + following][around.vertex_nearness];
  if (!coder.bit(moves, guide != Motion::still)) return Motion::still;
  if (around.vertex_count == 0 ||
      coder.bit(models.warps[warping][following], guide == Motion::warp)) {
    return Motion::warp;
  }
  const auto index =
      static_cast<int>(std::ranges::find(around.vertices, guide) - around.vertices.begin());
  return around.vertices[code_unary(coder, models.vertex[around.vertices_from_neighbours],
                                    around.vertex_count - 1, index)];
}

template <class Coder, class Models>
Origin code_origin(Coder& coder, Models& models, const Surroundings& around, Motion motion) {
  const bool moves = motion.guide != Motion::still;
  const auto neighbours_from = [&](Origin origin) {
    return around.count_inter([&](Motion other) {
      return other.origin == origin && (other.guide != Motion::still) == moves;
    });
  };
  if (!moves && coder.bit(models.from_background[neighbours_from(Origin::background)],
                          motion.origin == Origin::background)) {
    return Origin::background;
  }
  if (!around.has_second_reference) return Origin::first;
  const int first = neighbours_from(Origin::first);
  const int second = neighbours_from(Origin::second);
  if (coder.bit(models.from_both[moves][neighbours_from(Origin::both)][first + second],
                motion.origin == Origin::both)) {
    return Origin::both;
  }
  auto& from_second = models.from_second[moves][1 + sign_of(second - first)];
  return coder.bit(from_second, motion.origin == Origin::second) ? Origin::second : Origin::first;
}

template <class Coder, class Models>
std::uint8_t code_luma_mode(Coder& coder, Models& models, const LikelyModes& likely, int mode) {
  const auto index = static_cast<int>(std::ranges::find(likely.modes, mode) - likely.modes.begin());
  if (coder.bit(models.likely_mode[likely.directional_neighbours], index < LikelyModes::count)) {
    return likely.modes[code_unary(coder, models.likely_mode_index[likely.directional_neighbours],
                                   LikelyModes::count - 1, index)];
  }
  const auto likely_below =
      std::ranges::count_if(likely.modes, [&](int other) { return other < mode; });
  int rank = code_uniform(coder, intra::luma_mode_count - LikelyModes::count,
                          mode - static_cast<int>(likely_below));
  if constexpr (!Coder::reads) return mode;
  auto ascending = likely.modes;
  std::ranges::sort(ascending);
  for (const int taken : ascending) rank += rank >= taken;
  return rank;
}

template <class Coder, class Models>
std::uint8_t code_chroma_mode(Coder& coder, Models& models, int luma_mode, int mode) {
  const auto modes = chroma_modes(luma_mode);
  const auto index = static_cast<int>(std::ranges::find(modes, mode) - modes.begin());
  return modes[code_unary(coder, models.chroma_mode, static_cast<int>(modes.size()) - 1, index)];
}

template <class Coder, class Models>
bool code_has_residual(Coder& coder, Models& models, const Surroundings& around,
                       const Block& block) {
  const int kind = block.intra ? 2 : int{block.motion.guide != Motion::still};
  const int neighbours = around.count([](const CellInfo& cell) { return cell.has_residual; });
  return coder.bit(models.has_residual[kind][block.log_size - cell_log][neighbours],
                   block.has_residual);
}

/// For an intra block before its modes, and for any other if it has a residual.
template <class Coder, class Models>
bool code_quartered(Coder& coder, Models& models, const Block& block) {
  if (block.log_size == tree_log) return true;
  if (block.intra && block.log_size > cell_log) return false;
  return coder.bit(models.quartered[block.intra][block.log_size - cell_log], block.quartered);
}

/// The QP that a block's is coded against: that of its neighbours with a residual, or the last one.
int expected_qp(const Surroundings& around, int last_qp);

template <class Coder, class Models>
int code_qp(Coder& coder, Models& models, int picture_qp, int expected, int qp) {
  if (!coder.bit(models.qp_changes, qp != expected)) return expected;
  const bool rises = coder.bit(models.qp_rises[1 + sign_of(expected - picture_qp)], qp > expected);
  const int steps = 1 + code_unary(coder, models.qp_distance, max_qp / qp_per_step,
                                   std::abs(qp - expected) / qp_per_step - 1);
  return expected + (rises ? steps : -steps) * qp_per_step;
}

/// Whether a unit has coefficients. The units before it in the block must be settled.
template <class Coder, class Models>
bool code_unit_coded(Coder& coder, Models& models, const Block& block, int plane, int index,
                     bool coded) {
  // V looks at U, whose fate it usually shares, and the others at all that came before.
  bool any_coded = false;
  for (int other = 0; other <= plane; ++other) {
    for (int i = 0; i < (other < plane ? block.unit_count(other) : index); ++i) {
      any_coded |= block.units[other][i].count > 0;
    }
  }
  const bool earlier_coded = plane == 2 ? block.units[1][index].count > 0 : any_coded;
  const bool is_last_chance =
      !any_coded && index == block.unit_count(plane) - 1 && block.unit_count(plane) + plane > 2;
  int history = earlier_coded ? 2 : int{plane + index > 0};
  if (is_last_chance) history = 3;
  const int size = block.unit_place(plane, index).log_size - smallest_transform_log;
  return coder.bit(models.coded[block.intra][plane][size][history], coded);
}

template <class Coder, class Models>
std::uint8_t code_transform_kind(Coder& coder, Models& models, bool is_intra, int log_size,
                                 int kind) {
  return code_unary(coder, models.transform_kind[is_intra][log_size - smallest_transform_log],
                    static_cast<int>(transform_kinds.size()) - 1, kind);
}

}  // namespace kdt
