#include "hybrid_encoder/trial.h"

#include <cmath>

#include "format/range_coder.h"
#include "hybrid/reconstruction.h"
#include "hybrid_encoder/trellis.h"
#include "kernels/search_kernels.h"

namespace kdt {
namespace {

using Coefficients = std::array<float, largest_transform * largest_transform>;
using Spectra = std::array<Coefficients, transform_kinds.size()>;

/// Weighted errors.
constexpr Threshold worth_transforming{4, 0.07F};
constexpr float worth_other_kinds = 30;

float transform(const Image& source, const UnitPlace& place, int kind, ConstView prediction,
                Coefficients& out) {
  const auto [across, down] = transform_kinds[kind];
  return search_kernels().transform(source.planes[place.plane].at(place.x, place.y), prediction,
                                    place.log_size, basis_matrix(across, place.log_size),
                                    basis_matrix(down, place.log_size), out.data());
}

}  // namespace

float ideal_qp(float weight) {
  // An error of half a step, which is 2 at QP 0, is then worth this many bits.
  constexpr float bits_per_half_step = 3.3F;
  return 3 * std::log2(bits_per_half_step / 4 / weight);
}

UnitError ResidualSearch::error_of(const UnitPlace& place, ConstView samples) const {
  const int cell = cell_side >> subsampling_shift(place.plane);
  const int side = std::min(cell, place.size());
  const int count = place.size() / side;
  const ConstView source = task_.source.planes[place.plane].at(place.x, place.y);
  float weighted = 0;
  float plain = 0;
  for (int row = 0; row < count; ++row) {
    std::array<float, tree_side / cell_side> errors;
    search_kernels().square_errors(source.at(0, row * side), samples.at(0, row * side), side, count,
                                   errors.data());
    const float* weights = &task_.weights(place.x / cell, place.y / cell + row);
    for (int column = 0; column < count; ++column) {
      // Adding one gives a perfect prediction a weight too.
      weighted += (errors[column] + 1) * weights[column];
      plain += errors[column] + 1;
    }
  }
  return {weighted, weighted / plain};
}

float ResidualSearch::magnitude(const UnitPlace& place, int kind, ConstView prediction) const {
  alignas(32) Coefficients coefficients;
  return transform(task_.source, place, kind, prediction, coefficients);
}

float ResidualSearch::choose_qp(Trial& trial, const Surroundings& around, float weight,
                                int expected) const {
  Block& block = trial.block;
  const float wanted = std::clamp(ideal_qp(weight), 0.0F, float{max_qp});
  // A small block seldom earns back the bits for a change.
  const float slack = 2.5F + 0.7F * static_cast<float>(tree_log - 1 - block.log_size);
  int qp = expected;
  if (std::abs(wanted - static_cast<float>(expected)) > slack) {
    qp += qp_per_step *
          static_cast<int>(std::lround((wanted - static_cast<float>(expected)) / qp_per_step));
    qp += qp_per_step * ((qp < 0) - (qp > max_qp));
  }
  block.qp = static_cast<std::uint8_t>(qp);
  BitCounter counter;
  code_qp(counter, models_.block, around, block, expected);
  trial.clues = UnitClues(around, block);
  return counter.bits;
}

void ResidualSearch::code_unit(Trial& trial, int plane, int index, ConstView prediction,
                               int kinds) const {
  Block& block = trial.block;
  const UnitPlace place = block.unit_place(plane, index);
  const UnitError error = error_of(place, prediction);
  const auto flag_bits = [&](bool coded) {
    BitCounter counter;
    code_unit_coded(counter, models_.unit, trial.clues, block, plane, index, coded);
    return counter.bits;
  };
  Unit& unit = block.units[plane][index];
  unit = {static_cast<std::int32_t>(trial.multiples.size())};
  float best_cost = flag_bits(false);
  float best_bits = best_cost;
  if (error.weighted > task_.settings.limit(worth_transforming, place.log_size)) {
    alignas(32) Spectra coefficients;
    const UnitClues clues = trial.clues.for_unit(block, index);
    const bool offers_sines = plane == 0 && task_.settings.sine_transforms;
    // Prediction from the sides gets worse with distance, which sines fit best.
    const int usual = offers_sines && block.intra && place.log_size < largest_transform_log;
    int offered = 1;
    if (offers_sines && kinds > 1 && error.weighted > worth_other_kinds) {
      // The identity is for the slow preset, and the flipped sines for smaller units.
      offered = place.log_size < largest_transform_log ? 5 + (kinds > 2) : 2;
    }
    // The usual kind first, then the others by their magnitudes.
    std::array<std::pair<float, int>, transform_kinds.size()> ranking;
    for (int i = 0; i < offered; ++i) {
      const int kind = i < 2 ? i ^ usual : i;
      ranking[i] = {transform(task_.source, place, kind, prediction, coefficients[kind]), kind};
    }
    std::partial_sort(ranking.begin() + 1, ranking.begin() + std::min(offered, kinds),
                      ranking.begin() + offered);
    for (int i = 0; i < std::min(offered, kinds); ++i) {
      const int kind = ranking[i].second;
      Quantised quantised;
      quantise(coefficients[kind].data(), task_.picture.qp_of(block.qp, plane), error.weight,
               {models_.coefficients[plane > 0], clues, place.log_size, kind}, quantised);
      BitCounter side{flag_bits(true)};
      if (plane == 0) code_transform_kind(side, models_.unit, clues, place.log_size, kind);
      if (quantised.count == 0 || quantised.cost + side.bits >= best_cost) continue;
      best_cost = quantised.cost + side.bits;
      best_bits = quantised.bits + side.bits;
      unit.count = static_cast<std::int16_t>(quantised.count);
      unit.kind = static_cast<std::uint8_t>(kind);
      trial.multiples.resize(unit.first);
      trial.multiples.insert(trial.multiples.end(), quantised.multiples.begin(),
                             quantised.multiples.begin() + unit.count);
    }
  }
  trial.bits += best_bits;
  trial.error += error.weighted + best_cost - best_bits;
}

void ResidualSearch::add_residual(const Trial& trial, int plane, int index, View samples) const {
  const Unit& unit = trial.block.units[plane][index];
  if (unit.count == 0) return;
  add_unit_residual(std::span(trial.multiples).subspan(unit.first, unit.count), unit.kind,
                    trial.block.unit_place(plane, index).log_size,
                    task_.picture.qp_of(trial.block.qp, plane), samples);
}

}  // namespace kdt
