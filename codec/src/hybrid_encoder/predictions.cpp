#include "hybrid_encoder/predictions.h"

#include "hybrid/cut_out.h"
#include "hybrid/inter.h"
#include "hybrid/refined_paths.h"
#include "hybrid_encoder/cell_costs.h"
#include "kernels/picture_kernels.h"

namespace kdt {
namespace {

int cell_index(int x, int y) {
  return y % tree_side / cell_side * (tree_side / cell_side) + x % tree_side / cell_side;
}

}  // namespace

inline std::uint64_t Predictions::mask_of(const Rectangle& area) {
  constexpr std::uint64_t first_column = 0x0101010101010101;
  const int span = area.width / cell_side;
  return (((1U << span) - 1) * (first_column >> cells_across * (cells_across - span)))
         << cell_index(area.x, area.y);
}

Predictions::Entry& Predictions::find(Motion motion, bool rough) {
  const bool refined = !rough && is_refined(task_.picture, motion);
  const int key =
      16 * motion.guide + 8 * refined + 4 * motion.cut_out + static_cast<int>(motion.origin);
  const auto index = std::ranges::find(keys_, key) - keys_.begin();
  if (index < std::ssize(keys_)) return *in_use_[index];
  Entry& entry = index < std::ssize(entries_) ? entries_[index] : entries_.emplace_back();
  keys_.push_back(key);
  in_use_.push_back(&entry);
  entry.motion = motion;
  entry.is_refined = refined;
  entry.done = {};
  return entry;
}

/// What stands still in one reference is read where it is.
ConstView Predictions::view(Entry& entry, int plane, int x, int y) const {
  const auto [guide, origin, cut_out] = entry.motion;
  if (guide != Motion::still || origin == Origin::both) return entry.samples.at(plane, x, y);
  const CodedPicture& picture = task_.picture;
  return (origin == Origin::background ? *picture.background
                                       : picture.references[origin == Origin::second]->image)
      .at(plane, x, y);
}

void Predictions::predict(Entry& entry, const Rectangle& area, int plane) {
  const auto [guide, origin, cut_out] = entry.motion;
  const View out = entry.samples.at(plane, area.x, area.y);
  if (origin == Origin::both) {
    const auto single = [&, of = guide](Origin from) {
      Entry& other = find({of, from});
      complete(other, area, plane > 0);
      return view(other, plane, area.x, area.y);
    };
    picture_kernels().average(single(Origin::first), single(Origin::second),
                              area.in_plane(plane).extent(), out);
  } else if (guide != Motion::still) {
    predict_from(task_.picture, guide, origin == Origin::second, plane, area, out);
  }
}

/// Makes the cells that are not done yet from the prediction that is not cut out, or not refined.
void Predictions::derive(Entry& entry, const Rectangle& area, bool chroma) {
  const CodedPicture& picture = task_.picture;
  const Motion motion = entry.motion;
  Entry& plainer = find({motion.guide, motion.origin}, !motion.cut_out);
  complete(plainer, area, chroma);
  for_each_cell(area, [&](int column, int row) {
    const int x = column * cell_side;
    const int y = row * cell_side;
    if (entry.done[chroma] >> cell_index(x, y) & 1) return;
    const Matte matte = motion.cut_out ? matte_of(picture, motion, column, row) : Matte();
    const Offset nudge =
        motion.cut_out || chroma ? Offset{} : path_nudge_32nds(picture, motion.guide, column, row);
    for (int plane = chroma; plane <= 2 * chroma; ++plane) {
      const ConstView from = view(plainer, plane, x, y);
      const View out = entry.samples.at(plane, x, y);
      const int side = cell_side >> subsampling_shift(plane);
      if (motion.cut_out) {
        lay_over_background(picture, matte, plane, column, row, from, out);
      } else if (nudge != Offset{}) {
        predict_nudged(picture, motion.guide, column, row, nudge, out);
      } else {
        copy_samples(from, {side, side}, out);
      }
    }
  });
}

void Predictions::measure(Entry& entry, const Rectangle& area, int plane) const {
  const int span = area.width / cell_side;
  for (int y = area.y; y < area.y + area.height; y += cell_side) {
    std::array<float, cells_across> errors;
    search_kernels().square_errors(task_.source.at(plane, area.x, y), view(entry, plane, area.x, y),
                                   cell_side >> subsampling_shift(plane), span, errors.data());
    const float* weights = &task_.weights(area.x / cell_side, y / cell_side);
    const int first = cell_index(area.x, y);
    for (int i = 0; i < span; ++i) {
      float& error = entry.errors[plane > 0][first + i];
      error = errors[i] * weights[i] + (plane == 2 ? error : 0);
      if (plane == 0) entry.eventual[first + i] = eventual_cost(error);
    }
  }
}

void Predictions::complete(Entry& entry, const Rectangle& area, bool chroma) {
  const std::uint64_t mask = mask_of(area);
  if ((entry.done[chroma] & mask) == mask) return;
  const bool is_derived = entry.is_refined || entry.motion.cut_out;
  if (is_derived) derive(entry, area, chroma);
  for (int plane = chroma; plane <= 2 * chroma; ++plane) {
    if (!is_derived) predict(entry, area, plane);
    measure(entry, area, plane);
  }
  entry.done[chroma] |= mask;
}

Predictions::QuarterCosts Predictions::eventual_costs(Motion motion, const Rectangle& area,
                                                      bool rough) {
  Entry& entry = find(motion, rough);
  complete(entry, area, false);
  const float* cells = &entry.eventual[cell_index(area.x, area.y)];
  const int half = area.width / cell_side / 2;
  if (half == 0) return {cells[0]};
  QuarterCosts sums{};
  for (int row = 0; row < half; ++row, cells += cells_across) {
    for (int i = 0; i < half; ++i) {
      for (int quarter = 0; quarter < 4; ++quarter) {
        sums[quarter] += cells[i + half * (quarter % 2 + quarter / 2 * cells_across)];
      }
    }
  }
  return sums;
}

Predictions::Errors Predictions::weighted_errors(Motion motion, const Rectangle& area) {
  Entry& entry = find(motion);
  complete(entry, area, false);
  complete(entry, area, true);
  Errors errors;
  const int span = area.width / cell_side;
  for (int row = 0, first = cell_index(area.x, area.y); row < span; ++row, first += cells_across) {
    for (int i = first; i < first + span; ++i) {
      const float error = entry.errors[0][i] + entry.errors[1][i];
      errors = {errors.sum + error, std::max(errors.worst_cell, error)};
    }
  }
  return errors;
}

}  // namespace kdt
