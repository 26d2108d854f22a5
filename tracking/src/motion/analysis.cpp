#include "motion/analysis.h"

#include <array>

namespace kdt {
namespace {

/// The error of a cell that only noise has changed, taking a quarter of the picture to be such.
float noise_error_of(const MotionField& field) {
  std::vector<float> errors;
  for (std::size_t i = 0; i < field.values().size(); i += 7)
    errors.push_back(field.values()[i].error);
  const auto quartile = errors.begin() + std::ssize(errors) / 4;
  std::ranges::nth_element(errors, quartile);
  return *quartile;
}

}  // namespace

void FeatureSelector::push(EmphasisedFrame item, const Emit<AnalysedFrame>& emit) {
  AnalysedFrame analysed{std::move(item.frame), std::move(item.emphasis)};
  const Plane& luma = analysed.frame.picture->planes[0];
  analysed.detail = cell_detail(luma);
  if (options_.count > 0 && frames_seen_ % options_.interval == 0) {
    analysed.features = select_features(luma, options_.count, options_.selection, options_.seed);
  }
  ++frames_seen_;
  emit(std::move(analysed));
}

void BlockMatcher::push(AnalysedFrame item, const Emit<AnalysedFrame>& emit) {
  const Plane& luma = item.frame.picture->planes[0];
  Plane small = shrink_by_four(luma);
  const int columns = cells_covering(luma.width());
  const int rows = cells_covering(luma.height());
  if (previous_) {
    const MotionField coarse = match_coarsely(small, previous_small_, columns, rows);
    const std::array<const MotionField*, 2> guesses{&previous_field_, &coarse};
    item.backward = match_cells(luma, previous_->planes[0],
                                {guesses, std::max(still_error_, 2.5F * noise_error_)});
    if (ignores_noise_) noise_error_ = noise_error_of(item.backward);
    // A repeated frame says nothing about how things move.
    const auto moves = [](const CellMatch& match) { return match.vector != Vector{}; };
    if (std::ranges::any_of(item.backward.values(), moves)) previous_field_ = item.backward;
  } else {
    previous_field_ = MotionField(columns, rows);
  }
  previous_ = item.frame.picture;
  previous_small_ = std::move(small);
  emit(std::move(item));
}

}  // namespace kdt
