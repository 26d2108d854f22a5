#pragma once

/// The syntax elements of one block. Each is a template over the coder, and over whether the models
/// are const, so that the encoder prices exactly what is written.

#include <algorithm>

#include "hybrid/models.h"
#include "hybrid/surroundings.h"

namespace kdt {

/// The luma modes that are cheapest for one quarter of a block, or with quarter 0 for all of it.
struct LikelyModes {
  static constexpr int count = 6;

  LikelyModes(const Surroundings& around, const Block& block, int quarter);

  std::array<std::uint8_t, count> modes{};
  int directional_neighbours = 0;
  bool neighbours_agree = false;
  int unit_size;
  int density;
};

/// The chroma modes of a block, cheapest first.
std::array<std::uint8_t, 5> chroma_modes(int luma_mode);

/// A decision about a square. `mismatch` is that of the motion in question.
template <class Coder, class Model, class Hints, class... More>
bool code_choice(Coder& coder, Model& model, Hints& hints, const Surroundings& around, int mismatch,
                 bool value, More&... more) {
  return coder.bit(model, value, hints.by_rank[around.rank][around.log_size - cell_log],
                   hints.by_sides[around.side_states[0]][around.side_states[1]],
                   hints.by_references[around.reference_states[0]][around.reference_states[1]],
                   hints.by_mismatch[around.lies_between][mismatch_class(
                       around.prospects[0].mismatch)][mismatch_class(mismatch)],
                   more...);
}

template <class Coder, class Models>
bool code_split(Coder& coder, Models& models, const Surroundings& around, bool split) {
  const int smaller =
      around.count([&](const CellInfo& cell) { return cell.log_size < around.log_size; });
  const int size = around.log_size - cell_log - 1;
  return code_choice(coder, models.split[size][smaller][around.vertex_nearness == 2],
                     models.split_hints[size], around, around.least_moving_mismatch, split,
                     models.split_by_references[size][around.reference_sizes],
                     models.split_by_vertices[size][around.vertex_count][around.vertex_nearness]);
}

template <class Coder, class Models>
bool code_intra(Coder& coder, Models& models, const Surroundings& around, bool is_intra) {
  if (around.log_size == tree_log) return false;
  const int neighbours = around.count([](const CellInfo& cell) { return cell.intra; });
  return code_choice(coder, models.intra[around.log_size - cell_log][neighbours],
                     models.intra_hints, around, around.least_moving_mismatch, is_intra);
}

/// Each of the followable vertices in turn is either passed over or taken.
template <class Coder, class Models>
std::int16_t code_vertex(Coder& coder, Models& models, const Surroundings& around, int guide) {
  for (int index = 0; index + 1 < around.vertex_count; ++index) {
    const std::int16_t vertex = around.vertices[index];
    const Surroundings::Prospect& own = around.prospects[2 + index];
    int nearest_rival = distance_classes - 1;
    for (int rival = index + 1; rival < around.vertex_count; ++rival)
      nearest_rival = std::min(nearest_rival, around.prospects[2 + rival].distance);
    const int followers = around.count_inter([&](Motion other) { return other.guide == vertex; });
    const int lead = lead_class(own.mismatch, around.least_mismatch(index + 1));
    if (!coder.bit(
            models.vertex[around.vertices_from_neighbours][index], guide != vertex,
            models.vertex_by_lead[around.lies_between][lead],
            models.vertex_by_distance[around.vertex_count - index - 2][own.distance][nearest_rival],
            models.vertex_by_followers[followers][around.log_size - cell_log])) {
      return vertex;
    }
  }
  return around.vertices[around.vertex_count - 1];
}

template <class Coder, class Models>
std::int16_t code_guide(Coder& coder, Models& models, const Surroundings& around, int guide) {
  const int warping = around.count_inter([](Motion other) { return other.guide == Motion::warp; });
  const int following = around.count_inter([](Motion other) { return other.guide >= 0; });
  const int still_lead = lead_class(around.prospects[0].mismatch, around.least_moving_mismatch);
  if (!code_choice(
          coder,
          models.moves[around.log_size > cell_log][warping + following][around.vertex_nearness],
          models.moves_hints, around, around.least_moving_mismatch, guide != Motion::still,
          models.moves_by_lead[around.lies_between][still_lead])) {
    return Motion::still;
  }
  const int warp_mismatch = around.prospects[1].mismatch;
  if (around.vertex_count == 0 ||
      code_choice(coder, models.warps[warping][following], models.warps_hints, around,
                  warp_mismatch, guide == Motion::warp,
                  models.warps_by_lead[around.lies_between]
                                      [lead_class(warp_mismatch, around.least_mismatch(0))],
                  models.warps_by_vertices[around.vertex_count - 1][around.vertex_nearness])) {
    return Motion::warp;
  }
  return code_vertex(coder, models, around, guide);
}

template <class Coder, class Models>
Origin code_origin(Coder& coder, Models& models, const Surroundings& around, Motion motion) {
  const bool moves = motion.guide != Motion::still;
  const auto neighbours_from = [&](Origin origin) {
    return around.count_inter([&](Motion other) {
      return other.origin == origin && (other.guide != Motion::still) == moves;
    });
  };
  const Surroundings::Prospect& prospect = around.prospect(motion.guide);
  const auto is_from = [&](Origin origin, int question, auto& model, auto& hints) {
    return code_choice(
        coder, model, hints, around, moves ? prospect.mismatch : around.least_moving_mismatch,
        motion.origin == origin,
        models.origin_by_foreground[question][moves][mismatch_class(around.foreground(prospect, 0))]
                                   [mismatch_class(around.foreground(prospect, 1))]);
  };
  if (!moves &&
      is_from(Origin::background, 0, models.from_background[neighbours_from(Origin::background)],
              models.background_hints)) {
    return Origin::background;
  }
  if (!around.has_second_reference) return Origin::first;
  const int first = neighbours_from(Origin::first);
  const int second = neighbours_from(Origin::second);
  if (is_from(Origin::both, 1,
              models.from_both[moves][neighbours_from(Origin::both)][first + second],
              models.both_hints[moves])) {
    return Origin::both;
  }
  return is_from(Origin::second, 2, models.from_second[moves][1 + sign_of(second - first)],
                 models.second_hints[moves])
             ? Origin::second
             : Origin::first;
}

template <class Coder, class Models>
bool code_cut_out(Coder& coder, Models& models, const Surroundings& around, Motion motion) {
  if (!around.picture.features.cut_outs || motion.guide == Motion::still) return false;
  const Surroundings::Prospect& prospect = around.prospect(motion.guide);
  const int neighbours = around.count_inter([](Motion other) { return other.cut_out; });
  const int foreground = around.foreground(prospect, motion.origin == Origin::second);
  return code_choice(
      coder, models.cut_out[neighbours][motion.guide == Motion::warp], models.hints, around,
      prospect.mismatch, motion.cut_out,
      models.by_foreground[static_cast<int>(motion.origin)][mismatch_class(foreground)]);
}

template <class Coder, class Models>
std::uint8_t code_luma_mode(Coder& coder, Models& models, const LikelyModes& likely, int mode) {
  const auto index = static_cast<int>(std::ranges::find(likely.modes, mode) - likely.modes.begin());
  if (coder.bit(models.likely_mode[likely.directional_neighbours], index < LikelyModes::count,
                models.likely_mode_by_size[likely.unit_size][likely.density])) {
    return likely.modes[code_unary(
        coder, models.likely_mode_index[likely.directional_neighbours], LikelyModes::count - 1,
        index, models.likely_mode_index_by_size[likely.unit_size][likely.neighbours_agree])];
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
std::uint8_t code_chroma_mode(Coder& coder, Models& models, const Block& block, int mode) {
  const int luma_mode = block.luma_modes[0];
  const auto modes = chroma_modes(luma_mode);
  const auto index = static_cast<int>(std::ranges::find(modes, mode) - modes.begin());
  return modes[code_unary(
      coder, models.chroma_mode, static_cast<int>(modes.size()) - 1, index,
      models.chroma_mode_by_luma[block.log_size - cell_log][luma_mode >= intra::first_direction])];
}

template <class Coder, class Models>
bool code_has_residual(Coder& coder, Models& models, const Surroundings& around,
                       const Block& block) {
  const int kind = kind_of(block);
  const int neighbours = around.count([](const CellInfo& cell) { return cell.has_residual; });
  auto& model = models.has_residual[kind][block.log_size - cell_log][neighbours];
  auto& hints = models.residual_hints[kind];
  if (block.intra)
    return code_choice(coder, model, hints, around, around.least_moving_mismatch,
                       block.has_residual);
  const Origin origin = block.motion.origin;
  const Surroundings::Prospect& prospect = around.prospect(block.motion.guide);
  const int foreground = around.foreground(prospect, origin == Origin::second);
  return code_choice(
      coder, model, hints, around, kind == 0 ? around.least_moving_mismatch : prospect.mismatch,
      block.has_residual,
      models.residual_by_origin[kind][static_cast<int>(origin)][mismatch_class(foreground)]);
}

/// For an intra block before its modes, and for any other if it has a residual.
template <class Coder, class Models>
bool code_quartered(Coder& coder, Models& models, const Surroundings& around, const Block& block) {
  if (block.log_size == tree_log) return true;
  if (block.intra && block.log_size > cell_log) return false;
  return code_choice(coder, models.quartered[block.intra][block.log_size - cell_log],
                     models.quartered_hints[block.intra], around, 4 * around.density,
                     block.quartered);
}

/// The QP that a block's is coded against: that of its neighbours with a residual, or the last one.
int expected_qp(const Surroundings& around, int last_qp);

template <class Coder, class Models>
int code_qp(Coder& coder, Models& models, const Surroundings& around, const Block& block,
            int expected) {
  const int above_picture = expected - around.picture.header.qp;
  const bool above_has_qp = around.above != nullptr && around.above->has_residual;
  auto& by_rank = models.qp_by_rank[around.rank][block.log_size - cell_log];
  auto& by_picture = models.qp_by_picture[3 + std::clamp(above_picture / qp_per_step, -3, 3)];
  auto& by_sides =
      models
          .qp_by_sides[kind_of(block)][above_has_qp ? 1 + sign_of(around.above->qp - expected) : 3];
  auto& by_mismatch =
      models.qp_by_mismatch[around.lies_between][mismatch_class(around.prospects[0].mismatch)];
  const auto decide = [&](auto& model, int step, bool value) {
    return coder.bit(model, value, model_for(by_rank, step), model_for(by_picture, step),
                     model_for(by_sides, step), model_for(by_mismatch, step));
  };
  if (!decide(models.qp_changes, 0, block.qp != expected)) return expected;
  const bool rises = decide(models.qp_rises[1 + sign_of(above_picture)], 1, block.qp > expected);
  const int wanted = std::abs(block.qp - expected) / qp_per_step;
  int steps = 1;
  while (steps <= max_qp / qp_per_step &&
         decide(model_for(models.qp_distance, steps - 1), 1 + steps, wanted > steps))
    ++steps;
  return expected + (rises ? steps : -steps) * qp_per_step;
}

/// Whether a unit has coefficients. The units before it in the block must be settled.
template <class Coder, class Models>
bool code_unit_coded(Coder& coder, Models& models, const UnitClues& clues, const Block& block,
                     int plane, int index, bool coded) {
  // V looks at U, whose fate it usually shares, and the others at all that came before.
  bool any_coded = false;
  int luma_count = 0;
  int quarters = 1;
  for (int other = 0; other <= plane; ++other) {
    for (int i = 0; i < (other < plane ? block.unit_count(other) : index); ++i) {
      const int count = block.units[other][i].count;
      any_coded |= count > 0;
      if (other == plane) quarters = 2 * quarters + (count > 0);
      if (other == 0 && (block.unit_count(plane) == 1 || i == index)) luma_count += count;
    }
  }
  const bool earlier_coded = plane == 2 ? block.units[1][index].count > 0 : any_coded;
  const bool is_last_chance =
      !any_coded && index == block.unit_count(plane) - 1 && block.unit_count(plane) + plane > 2;
  int history = earlier_coded ? 2 : int{plane + index > 0};
  if (is_last_chance) history = 3;
  const int size = block.unit_place(plane, index).log_size - smallest_transform_log;
  return coder.bit(models.coded[block.intra][plane][size][history], coded,
                   models.coded_by_rank[plane][clues.rank][clues.kind],
                   models.coded_by_mismatch[plane > 0][clues.kind][clues.mismatch],
                   models.coded_by_sides[plane][clues.coded_sides[plane]][clues.density],
                   plane > 0 && index == 0
                       ? models.coded_by_luma[plane - 1][size_class(luma_count)]
                       : models.coded_by_quarters[plane][block.unit_count(plane) > 1][quarters]);
}

template <class Coder, class Models>
std::uint8_t code_transform_kind(Coder& coder, Models& models, const UnitClues& clues, int log_size,
                                 int kind) {
  const bool is_intra = clues.kind == 2;
  return code_unary(coder, models.transform_kind[is_intra][log_size - smallest_transform_log],
                    static_cast<int>(transform_kinds.size()) - 1, kind,
                    models.transform_by_grain[clues.kind][clues.grain],
                    models.transform_by_sides[is_intra][clues.sides_with_residual]);
}

}  // namespace kdt
