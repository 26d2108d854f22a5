#include "hybrid_encoder/inter_search.h"

#include <numeric>

#include "format/range_coder.h"
#include "hybrid/refined_paths.h"

namespace kdt {
namespace {

/// A candidate this cheap leaves nothing worth looking for. Impatience counts twice here.
constexpr Threshold good_enough{0.3F, 0.003F};
/// The weighted error below which no residual is tried.
constexpr Threshold worth_residual{6, 0.07F};

/// The share of a candidate's cost that usually remains once its path is refined, and that remains
/// at best once it is cut out.
constexpr float cost_left_by_refining = 0.9F;
constexpr float least_cost_left_by_cutting = 0.5F;

bool is_close(float cost, float least) { return cost <= 1.15F * least + 3; }

}  // namespace

bool InterSearch::may_move(const Rectangle& area) const {
  for (int y = area.y; y < area.y + area.height; y += cell_side) {
    const std::uint8_t* row = &may_move_(area.x / cell_side, y / cell_side);
    if (std::any_of(row, row + area.width / cell_side, std::identity())) return true;
  }
  return false;
}

/// Best first.
void InterSearch::list_candidates(const Block& shape, const Surroundings& around) {
  const HybridSettings& settings = task_.settings;
  candidates_.clear();
  const float least_gain = settings.impatience * settings.limit(good_enough, shape.log_size);
  float least = std::numeric_limits<float>::infinity();
  const auto offer = [&](Motion motion, float guide_bits) {
    BitCounter counter{guide_bits};
    code_origin(counter, models_.block, around, motion);
    code_cut_out(counter, models_.cut_out, around, motion);
    if (counter.bits + least_gain >= least) return;
    auto quarters = predictions_.eventual_costs(motion, shape.area(), true);
    if (is_refined(task_.picture, motion)) {
      for (float& cost : quarters) cost *= cost_left_by_refining;
    }
    const float eventual = std::accumulate(quarters.begin(), quarters.end(), counter.bits);
    candidates_.push_back({motion, counter.bits, eventual, quarters});
    least = std::min(least, eventual);
  };
  const auto offer_guide = [&](std::int16_t guide) {
    BitCounter counter;
    code_intra(counter, models_.block, around, false);
    code_guide(counter, models_.block, around, guide);
    offer({guide, Origin::first}, counter.bits);
    // Where the nearer reference fails, one that is further in the past fails too.
    const bool failed = candidates_.back().eventual > least * (1 + 1.5F / settings.impatience);
    if (guide == Motion::still && settings.background)
      offer({guide, Origin::background}, counter.bits);
    if (!around.has_second_reference || (failed && !task_.picture.mesh.times.lies_between()))
      return;
    offer({guide, Origin::both}, counter.bits);
    offer({guide, Origin::second}, counter.bits);
  };
  offer_guide(Motion::still);
  const bool neighbours_move =
      around.count_inter([](Motion other) { return other.guide != Motion::still; }) > 0;
  if (neighbours_move || may_move(shape.area())) {
    if (settings.warping) offer_guide(Motion::warp);
    const int vertices =
        std::min(around.vertex_count,
                 shape.log_size == tree_log ? settings.vertex_trials / 2 : settings.vertex_trials);
    for (int i = 0; i < vertices && settings.tearing; ++i) offer_guide(around.vertices[i]);
  }
  polish_candidates(shape, around);
  gain_from_quarters_ = 0;
  for (int quarter = 0; quarter < 4 && shape.log_size > cell_log; ++quarter) {
    const auto cost = [&](const Candidate& candidate) { return candidate.quarters[quarter]; };
    gain_from_quarters_ +=
        cost(candidates_.front()) - cost(*std::ranges::min_element(candidates_, {}, cost));
  }
}

/// Refines the paths of the best few, tries them cut out, and sorts those that may get a trial.
void InterSearch::polish_candidates(const Block& shape, const Surroundings& around) {
  const auto sort_best = [&](int count) {
    count = std::min(count, static_cast<int>(candidates_.size()));
    std::ranges::partial_sort(candidates_, candidates_.begin() + count, {}, &Candidate::eventual);
    return count;
  };
  const auto measure = [&](Candidate& candidate) {
    candidate.quarters = predictions_.eventual_costs(candidate.motion, shape.area());
    candidate.eventual =
        std::accumulate(candidate.quarters.begin(), candidate.quarters.end(), candidate.bits);
  };
  const int refined = sort_best(task_.settings.polished_candidates);
  const float least = candidates_.front().eventual;
  for (int i = 0; i < refined && is_close(candidates_[i].eventual, least); ++i) {
    if (is_refined(task_.picture, candidates_[i].motion)) measure(candidates_[i]);
  }
  const int cut = task_.settings.cut_outs ? sort_best(task_.settings.polished_candidates) : 0;
  for (int i = 0; i < cut; ++i) {
    Candidate candidate = candidates_[i];
    if (candidate.motion.guide == Motion::still) continue;
    std::array<BitCounter, 2> flag;
    code_cut_out(flag[0], models_.cut_out, around, candidate.motion);
    candidate.motion.cut_out = true;
    code_cut_out(flag[1], models_.cut_out, around, candidate.motion);
    candidate.bits += flag[1].bits - flag[0].bits;
    const float at_best =
        candidate.bits + least_cost_left_by_cutting * (candidate.eventual - candidates_[i].bits);
    if (at_best > candidates_.front().eventual) continue;
    measure(candidate);
    candidates_.push_back(candidate);
  }
  sort_best(task_.settings.inter_trials + 1);
}

void InterSearch::try_residual(const Block& shape, const Candidate& candidate, bool quartered,
                               int kinds, const Surroundings& around, int expected_qp,
                               Trial& best) {
  trial_.start(shape);
  Block& block = trial_.block;
  block.motion = candidate.motion;
  block.has_residual = true;
  block.quartered = quartered;
  BitCounter counter{candidate.bits};
  code_has_residual(counter, models_.block, around, block);
  code_quartered(counter, models_.block, around, block);
  const float weight =
      residuals_.error_of({0, block.x, block.y, block.log_size}, prediction(block, 0)).weight;
  trial_.bits = counter.bits + residuals_.choose_qp(trial_, around, weight, expected_qp);
  for (int plane = 0; plane < 3; ++plane) {
    const int shift = subsampling_shift(plane);
    for (int index = 0; index < block.unit_count(plane); ++index) {
      const UnitPlace place = block.unit_place(plane, index);
      residuals_.code_unit(
          trial_, plane, index,
          predictions_.samples(block.motion, plane, place.x << shift, place.y << shift), kinds);
      if (trial_.cost() >= best.cost()) return;
    }
  }
  if (!trial_.multiples.empty()) std::swap(trial_, best);
}

/// Also replaces the estimated error by the true one.
void InterSearch::reconstruct(Trial& trial, TreeSamples& out) {
  const Block& block = trial.block;
  trial.error = 0;
  for (int plane = 0; plane < 3; ++plane) {
    const int shift = subsampling_shift(plane);
    const View samples = out.at(plane, block.x, block.y);
    copy_samples(prediction(block, plane), block.area().in_plane(plane).extent(), samples);
    for (int index = 0; index < block.unit_count(plane); ++index) {
      const UnitPlace place = block.unit_place(plane, index);
      residuals_.add_residual(trial, plane, index,
                              out.at(plane, place.x << shift, place.y << shift));
    }
    trial.error +=
        residuals_
            .error_of({plane, block.x >> shift, block.y >> shift, block.log_size - shift}, samples)
            .weighted;
  }
}

void InterSearch::search(const Block& shape, const Surroundings& around, int expected_qp,
                         Trial& best, TreeSamples& reconstructed) {
  list_candidates(shape, around);
  const HybridSettings& settings = task_.settings;
  int contenders = 0;
  best.error = std::numeric_limits<float>::infinity();
  for (const Candidate& candidate : candidates_) {
    if (contenders > settings.inter_trials ||
        !is_close(candidate.eventual, candidates_.front().eventual)) {
      break;
    }
    ++contenders;
    trial_.start(shape);
    trial_.block.motion = candidate.motion;
    BitCounter counter{candidate.bits};
    code_has_residual(counter, models_.block, around, trial_.block);
    trial_.bits = counter.bits;
    const Predictions::Errors errors = predictions_.weighted_errors(candidate.motion, shape.area());
    trial_.error = errors.sum;
    if (trial_.cost() >= best.cost()) continue;
    std::swap(trial_, best);
    worst_cell_ = errors.worst_cell;
  }

  if (best.error < settings.limit(worth_residual, shape.log_size)) return;
  // A residual is wasted on a block that is plainly going to be split.
  if (gain_from_quarters_ > 60 / settings.impatience + 0.1F * candidates_.front().eventual) return;
  // A near miss may still win with another transform.
  with_residual_.bits = 4;
  with_residual_.error = best.cost();
  const Candidate* chosen = nullptr;
  for (int i = 0; i < std::min(contenders, settings.inter_trials) && (i == 0 || chosen != nullptr);
       ++i) {
    const float before = with_residual_.cost();
    try_residual(shape, candidates_[i], shape.log_size == tree_log, 1, around, expected_qp,
                 with_residual_);
    if (with_residual_.cost() < before) chosen = &candidates_[i];
  }
  if (chosen == nullptr) return;
  if (settings.transform_trials > 1 && shape.log_size < tree_log) {
    try_residual(shape, *chosen, false, settings.transform_trials, around, expected_qp,
                 with_residual_);
  }
  if (shape.log_size <= cell_log + (settings.transform_trials > 2)) {
    try_residual(shape, *chosen, true, 1, around, expected_qp, with_residual_);
  }
  reconstruct(with_residual_, reconstructed);
  if (with_residual_.cost() < best.cost()) std::swap(with_residual_, best);
}

}  // namespace kdt
