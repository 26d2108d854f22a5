#include "hybrid_encoder/importance.h"

#include <cmath>
#include <limits>
#include <map>
#include <utility>

namespace kdt {
namespace {

/// Added to every cell's error, so that two near-perfect predictions count as equals.
constexpr float error_floor = 16;

/// What a picture's errors count for in the frames that show it.
Grid<float> own_importance(const SourcePicture& source) {
  const auto frames = static_cast<float>(source.frames.size());
  Grid<float> importance(source.detail.columns(), source.detail.rows(), frames);
  Grid<std::uint8_t> emphasised(importance.columns(), importance.rows());
  for (const Emphasis& box : source.emphasis) {
    if (!(box.importance > 0)) continue;
    const float value = frames * std::clamp(box.importance, 1.0F / 64, 64.0F);
    const auto cell_range = [](std::int64_t start, std::int64_t length, int cells) {
      return std::pair(static_cast<int>(std::clamp<std::int64_t>(start / cell_side, 0, cells)),
                       static_cast<int>(std::clamp<std::int64_t>(
                           ceil_divide(start + length, cell_side), 0, cells)));
    };
    const auto [left, right] = cell_range(box.left, box.width, importance.columns());
    const auto [top, bottom] = cell_range(box.top, box.height, importance.rows());
    for (int row = top; row < bottom; ++row) {
      for (int column = left; column < right; ++column) {
        float& cell = importance(column, row);
        cell = std::exchange(emphasised(column, row), 1) ? std::max(cell, value) : value;
      }
    }
  }
  return importance;
}

/// The part of a cell's importance that its reference inherits.
class Inheritance {
 public:
  explicit Inheritance(double error_per_bit) : per_error_(static_cast<float>(1 / error_per_bit)) {}

  /// `error` is that of the prediction, and `noise` that from one picture to the next.
  float operator()(float importance, float error, float noise, float detail) const {
    // Most of the noise is gone again in the next picture, and so is never coded.
    constexpr float passing_noise = 0.5F;
    // A cell whose weighted change is about this many bits gets a residual, which ends the chain.
    constexpr float bits_that_renew = 70;
    // Even a flat cell has a level to predict.
    constexpr float flat_cell_bits = 30;
    const float change =
        std::max(error - passing_noise * std::min(noise, error), 0.0F) * per_error_;
    const float predicted_share =
        1 - std::min(change / (detail * per_error_ + flat_cell_bits), 1.0F);
    return predicted_share / (1 / importance + change / bits_that_renew);
  }

 private:
  float per_error_;
};

/// Adds to the cells that a displaced cell overlaps.
void deposit(Grid<float>& grid, int column, int row, Vector vector, float amount) {
  if (vector == Vector{}) {
    grid(column, row) += amount;
    return;
  }
  constexpr int quarters_per_cell = 4 * cell_side;
  const int x = column * quarters_per_cell + vector.x;
  const int y = row * quarters_per_cell + vector.y;
  const float right = static_cast<float>(x & (quarters_per_cell - 1)) / quarters_per_cell;
  const float down = static_cast<float>(y & (quarters_per_cell - 1)) / quarters_per_cell;
  const auto left_column = static_cast<int>(floor_divide(x, quarters_per_cell));
  const auto top_row = static_cast<int>(floor_divide(y, quarters_per_cell));
  for (int corner = 0; corner < 4; ++corner) {
    if (!grid.contains(left_column + corner % 2, top_row + corner / 2)) continue;
    grid(left_column + corner % 2, top_row + corner / 2) +=
        amount * (corner % 2 ? right : 1 - right) * (corner / 2 ? down : 1 - down);
  }
}

float noise_at(const SourcePicture& source, int column, int row) {
  return source.backward.empty() ? 0 : source.backward(column, row).error;
}

/// Where a picture's importance goes. Any of them may be missing.
struct Heirs {
  std::array<Grid<float>*, 2> references{};
  Grid<float>* background = nullptr;
  MotionField background_errors;
};

void pass_on_cell(const PlannedPicture& picture, int column, int row, const Heirs& heirs,
                  const Inheritance& inherited) {
  constexpr float none = std::numeric_limits<float>::infinity();
  const SourcePicture& source = *picture.source;
  std::array errors{none, none};
  for (int k = 0; k < 2; ++k) {
    if (!picture.matches[k].empty())
      errors[k] = picture.matches[k](column, row).error + error_floor;
  }
  const float least = std::min(errors[0], errors[1]);
  const auto amount = [&](float error) {
    return inherited(picture.importance(column, row), error, noise_at(source, column, row),
                     source.detail(column, row));
  };
  if (heirs.background != nullptr) {
    const float error = heirs.background_errors(column, row).unmoved_error + error_floor;
    // The background is coded finely, and so serves better than its source suggests.
    constexpr float background_discount = 0.7F;
    if (background_discount * error < least) {
      (*heirs.background)(column, row) += amount(error);
      return;
    }
  }
  if (errors[0] == none) return;
  // Two references that are about as good share the work, and their mean has 0.6 of the error.
  const float ratio = errors[0] / errors[1];
  const float second_share = ratio * ratio / (1 + ratio * ratio);
  const float total = amount(least * (1 - 1.6F * second_share * (1 - second_share)));
  for (int k = 0; k < 2; ++k) {
    if (heirs.references[k] == nullptr || errors[k] == none) continue;
    deposit(*heirs.references[k], column, row, picture.matches[k](column, row).vector,
            total * (k == 0 ? 1 - second_share : second_share));
  }
}

void pass_on(const PlannedPicture& picture, const Heirs& heirs, const Inheritance& inherited) {
  for (int row = 0; row < picture.importance.rows(); ++row) {
    for (int column = 0; column < picture.importance.columns(); ++column)
      pass_on_cell(picture, column, row, heirs, inherited);
  }
}

/// Assumes that the cells of the last picture go on changing, a little more than they last did.
void add_future(PlannedPicture& last, int frames_beyond, const Inheritance& inherited) {
  if (frames_beyond <= 0) return;
  const SourcePicture& source = *last.source;
  // A key frame has no reference, and goes by the picture before it. A still has neither.
  const MotionField& changes = last.matches[0].empty() ? source.backward : last.matches[0];
  if (changes.empty()) return;
  constexpr int most_frames_trusted = 200;
  const auto frames = static_cast<float>(std::min(frames_beyond, most_frames_trusted));
  for (int row = 0; row < source.detail.rows(); ++row) {
    for (int column = 0; column < source.detail.columns(); ++column) {
      last.importance(column, row) +=
          inherited(frames, changes(column, row).error * 1.5F, noise_at(source, column, row),
                    source.detail(column, row));
    }
  }
}

/// Evens the estimate out, so that the QP changes less often.
void smooth(Grid<float>& importance) {
  const Grid<float> raw = importance;
  for (int row = 0; row < raw.rows(); ++row) {
    for (int column = 0; column < raw.columns(); ++column) {
      const float around = raw.clamped(column - 1, row) + raw.clamped(column + 1, row) +
                           raw.clamped(column, row - 1) + raw.clamped(column, row + 1);
      importance(column, row) = 0.6F * raw(column, row) + 0.1F * around;
    }
  }
}

/// With the importance tool off: each tier simply counts for less than the one above.
void weigh_by_tier(PlannedPicture& picture) {
  picture.importance = own_importance(*picture.source);
  const float gain =
      picture.source->time == 0 ? 24 : std::exp2(3 - 0.75F * static_cast<float>(picture.tier));
  for (float& cell : picture.importance.values()) cell *= gain;
}

}  // namespace

void weigh_groups(std::span<PictureGroup* const> groups, int frames_beyond,
                  const HybridSettings& settings, double error_per_bit) {
  PictureGroup& first = *groups.front();
  std::vector<PlannedPicture*> pictures;
  std::map<std::int64_t, PlannedPicture*> by_serial;
  for (PictureGroup* group : groups) {
    for (PlannedPicture& picture : group->pictures) {
      picture.importance = own_importance(*picture.source);
      pictures.push_back(by_serial[picture.source->serial] = &picture);
    }
  }
  if (!settings.importance) {
    for (PlannedPicture* picture : pictures) weigh_by_tier(*picture);
    first.background_importance = pictures.front()->importance;
    return;
  }

  const Inheritance inherited(error_per_bit);
  add_future(*by_serial.rbegin()->second, frames_beyond, inherited);
  const Plane& luma = pictures.front()->source->luma();
  Picture background;
  if (first.background) {
    background = first.background->to_picture(luma.width(), luma.height());
    first.background_importance =
        Grid<float>(cells_covering(luma.width()), cells_covering(luma.height()), 1);
  }
  std::ranges::reverse(pictures);
  for (const PlannedPicture* picture : pictures) {
    Heirs heirs;
    for (int k = 0; k < 2; ++k) {
      const SourcePointer& reference = picture->references[k];
      const auto found = reference ? by_serial.find(reference->serial) : by_serial.end();
      if (found != by_serial.end()) heirs.references[k] = &found->second->importance;
    }
    if (first.background && picture->tier <= 2) {
      heirs.background = &first.background_importance;
      heirs.background_errors = match_cells(picture->source->luma(), background.planes[0],
                                            {{}, std::numeric_limits<float>::infinity()});
    }
    pass_on(*picture, heirs, inherited);
  }
  for (PlannedPicture& picture : first.pictures) smooth(picture.importance);
  if (first.background) smooth(first.background_importance);
}

void weigh_without_lookahead(PlannedPicture& picture, Grid<float>& calm,
                             const HybridSettings& settings, double error_per_bit) {
  const SourcePicture& source = *picture.source;
  picture.importance = own_importance(source);
  // `calm` is the number of pictures that a cell is expected to last. It is cautious, since a
  // vehicle may arrive at any time.
  constexpr float first_guess = 16;
  constexpr float most_expected = 40;
  constexpr float caution = 2.5F;
  if (calm.empty() || !settings.importance)
    calm = Grid<float>(source.detail.columns(), source.detail.rows(), first_guess);
  const Inheritance inherited(error_per_bit);
  const auto frames_left = static_cast<float>(settings.gop - source.frame_in_gop - 1);
  // The key frame is refined once; the others share the work, the higher tier doing more of it.
  float share = picture.tier == 0 ? 0.4F : 0.2F;
  if (source.time == 0) share = 3;
  // Makes a CRF give about the same PSNR as it does with look-ahead.
  constexpr float level = 1.5F;
  for (int row = 0; row < calm.rows(); ++row) {
    for (int column = 0; column < calm.columns(); ++column) {
      float& expected = calm(column, row);
      if (!picture.matches[0].empty()) {
        const float error = picture.matches[0](column, row).error;
        expected = inherited(std::min(expected + 1, most_expected), error * caution, error,
                             source.detail(column, row));
      }
      picture.importance(column, row) *= level * (1 + share * std::min(expected, frames_left));
    }
  }
  smooth(picture.importance);
}

}  // namespace kdt
