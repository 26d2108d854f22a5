#include "hybrid_encoder/intra_search.h"

#include <bitset>
#include <cmath>

#include "format/range_coder.h"

namespace kdt {
namespace {

constexpr float infinite = std::numeric_limits<float>::infinity();
constexpr Threshold worth_quartering{25};

}  // namespace

/// From coarse directions to fine ones. Returns false if the rival is out of reach.
bool IntraSearch::rank_modes(const IntraPredictor& predictor, const UnitPlace& place,
                             const LikelyModes& likely, float rival_magnitude) {
  const View samples = task_.picture.image.planes[0].at(place.x, place.y);
  ranking_.clear();
  std::bitset<intra::luma_mode_count> tried;
  RankedMode best_direction{infinite, intra::vertical};
  float least_magnitude = infinite;
  const auto consider = [&](int mode) {
    if (mode < 0 || mode >= intra::luma_mode_count || tried[mode]) return;
    tried[mode] = true;
    predictor.predict(mode, samples);
    const float magnitude = residuals_.magnitude(place, 0, samples);
    BitCounter counter{magnitude * bits_per_magnitude_};
    code_luma_mode(counter, models_.block, likely, mode);
    ranking_.push_back({counter.bits, mode});
    least_magnitude = std::min(least_magnitude, magnitude);
    if (mode >= intra::first_direction) best_direction = std::min(best_direction, ranking_.back());
  };
  for (const int mode : {intra::planar, intra::horizontal, intra::vertical, int{likely.modes[1]}})
    consider(mode);
  // The nearer the search is to its end, the less it can still gain on the rival.
  if (least_magnitude > rival_magnitude * 1.35F) return false;
  const int coarse_step = task_.settings.intra_trials > 2 ? 4 : 8;
  for (int mode = intra::first_direction; mode <= intra::last_direction; mode += coarse_step)
    consider(mode);
  if (least_magnitude > rival_magnitude * 1.15F) return false;
  for (const int mode : {intra::flat, int{likely.modes[2]}}) consider(mode);
  for (int step = coarse_step / 2; step > 0; step /= 2) {
    const int centre = best_direction.mode;
    consider(centre - step);
    consider(centre + step);
  }
  std::ranges::sort(ranking_);
  return least_magnitude < rival_magnitude * 1.1F;
}

/// Extends the trial by one unit of luma, which it also reconstructs.
bool IntraSearch::code_luma(int index, const Surroundings& around, float rival_magnitude) {
  const UnitPlace place = trial_.block.unit_place(0, index);
  const View samples = task_.picture.image.planes[0].at(place.x, place.y);
  const IntraPredictor predictor(task_.picture.image, place);
  const LikelyModes likely(around, trial_.block, index);
  if (!rank_modes(predictor, place, likely, rival_magnitude)) return false;

  best_attempt_.error = infinite;
  const auto attempt = [&](int mode, int kinds) {
    attempt_ = trial_;
    std::fill(attempt_.block.luma_modes.begin() + index, attempt_.block.luma_modes.end(), mode);
    BitCounter counter;
    code_luma_mode(counter, models_.block, likely, mode);
    attempt_.bits += counter.bits;
    predictor.predict(mode, samples);
    residuals_.code_unit(attempt_, 0, index, samples, kinds);
    if (attempt_.cost() < best_attempt_.cost()) std::swap(attempt_, best_attempt_);
  };
  const HybridSettings& settings = task_.settings;
  for (int i = 0; i < settings.intra_trials; ++i) attempt(ranking_[i].mode, 1);
  if (settings.transform_trials > 1 && best_attempt_.block.units[0][index].count > 0) {
    attempt(best_attempt_.block.luma_modes[index], settings.transform_trials);
  }
  std::swap(trial_, best_attempt_);
  predictor.predict(trial_.block.luma_modes[index], samples);
  residuals_.add_residual(trial_, 0, index, samples);
  return true;
}

/// Extends the trial by its chroma, which it also reconstructs.
void IntraSearch::code_chroma() {
  Image& image = task_.picture.image;
  const Block block = trial_.block;
  const std::array predictors{IntraPredictor(image, block.unit_place(1, 0)),
                              IntraPredictor(image, block.unit_place(2, 0))};
  const auto predict = [&](int plane, int mode) {
    const View samples = image.at(plane, block.x, block.y);
    predictors[plane - 1].predict(mode, samples);
    return samples;
  };
  const auto mode_bits = [&](int mode) {
    BitCounter counter;
    code_chroma_mode(counter, models_.block, block, mode);
    return counter.bits;
  };
  ranking_.clear();
  for (const int mode : chroma_modes(block.luma_modes[0])) {
    if (std::ssize(ranking_) > task_.settings.intra_trials) break;
    const float magnitude = residuals_.magnitude(block.unit_place(1, 0), 0, predict(1, mode)) +
                            residuals_.magnitude(block.unit_place(2, 0), 0, predict(2, mode));
    ranking_.push_back({mode_bits(mode) + magnitude * bits_per_magnitude_, mode});
  }
  std::ranges::sort(ranking_);
  best_attempt_.error = infinite;
  for (int i = 0; i < std::min(task_.settings.intra_trials, 3); ++i) {
    const int mode = ranking_[i].mode;
    attempt_ = trial_;
    attempt_.block.chroma_mode = static_cast<std::uint8_t>(mode);
    attempt_.bits += mode_bits(mode);
    for (int plane = 1; plane < 3; ++plane)
      residuals_.code_unit(attempt_, plane, 0, predict(plane, mode), 1);
    if (attempt_.cost() < best_attempt_.cost()) std::swap(attempt_, best_attempt_);
  }
  std::swap(trial_, best_attempt_);
  for (int plane = 1; plane < 3; ++plane)
    residuals_.add_residual(trial_, plane, 0, predict(plane, trial_.block.chroma_mode));
}

void IntraSearch::try_block(const Block& shape, bool quartered, const Surroundings& around,
                            int expected_qp, float rival_magnitude, Trial& best,
                            TreeSamples& reconstructed) {
  const Image& image = task_.picture.image;
  trial_.start(shape);
  trial_.block.intra = true;
  trial_.block.quartered = quartered;
  BitCounter counter;
  if (!task_.picture.is_intra()) code_intra(counter, models_.block, around, true);
  code_quartered(counter, models_.block, around, trial_.block);
  trial_.bits = counter.bits;
  // A block compared with itself has the same error in each cell, which gives the mean weight.
  const float weight =
      residuals_
          .error_of({0, shape.x, shape.y, shape.log_size}, task_.source.at(0, shape.x, shape.y))
          .weight;
  bits_per_magnitude_ = 0.9F * std::sqrt(weight);
  const float qp_bits = residuals_.choose_qp(trial_, around, weight, expected_qp);

  for (int index = 0; index < trial_.block.unit_count(0); ++index) {
    if (!code_luma(index, around, rival_magnitude) || trial_.cost() >= best.cost()) return;
  }
  code_chroma();
  Block& block = trial_.block;
  block.has_residual = !trial_.multiples.empty();
  BitCounter residual_bits{block.has_residual ? qp_bits : 0};
  code_has_residual(residual_bits, models_.block, around, block);
  trial_.bits += residual_bits.bits;
  trial_.error = 0;
  for (int plane = 0; plane < 3; ++plane) {
    const int shift = subsampling_shift(plane);
    trial_.error +=
        residuals_
            .error_of({plane, block.x >> shift, block.y >> shift, block.log_size - shift},
                      image.at(plane, block.x, block.y))
            .weighted;
    // The flags of the units are not written after all.
    for (int index = 0; index < block.unit_count(plane) && !block.has_residual; ++index) {
      BitCounter flag;
      code_unit_coded(flag, models_.unit, trial_.clues, block, plane, index, false);
      trial_.bits -= flag.bits;
    }
  }
  if (trial_.cost() >= best.cost()) return;
  for (int plane = 0; plane < 3; ++plane) {
    copy_samples(image.at(plane, shape.x, shape.y), shape.area().in_plane(plane).extent(),
                 reconstructed.at(plane, shape.x, shape.y));
  }
  std::swap(trial_, best);
}

void IntraSearch::search(const Block& shape, const Surroundings& around, int expected_qp,
                         float rival_magnitude, Trial& best, TreeSamples& reconstructed) {
  try_block(shape, false, around, expected_qp, rival_magnitude, best, reconstructed);
  if (shape.log_size == cell_log && best.block.intra &&
      best.bits > task_.settings.limit(worth_quartering, cell_log)) {
    try_block(shape, true, around, expected_qp, infinite, best, reconstructed);
  }
}

}  // namespace kdt
