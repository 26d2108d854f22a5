#include "hybrid_encoder/cell_costs.h"

namespace kdt {

CellCosts::CellCosts(const PictureTask& task, const PlannedPicture& plan,
                     const std::array<HalfSamples*, 2>& references, WorkerPool& pool)
    : task_(task),
      plan_(plan),
      memos_(task.weights.columns(), task.weights.rows()),
      references_(references),
      may_move_(task.weights.columns(), task.weights.rows()),
      active_(may_move_),
      unmoved_(task.weights.columns(), task.weights.rows()) {
  if (plan.matches[0].empty() || !task.settings.motion) return;
  constexpr float to_samples = sample_scale * sample_scale;
  constexpr float intra_mode_bits = 12;
  const float least_gain = task.settings.least_motion_gain;
  pool.for_each(active_.rows(), [&](int row) {
    for (int column = 0; column < active_.columns(); ++column) {
      const float weight = task.weights(column, row);
      float gain = 0;
      for (const MotionField& field : plan.matches) {
        if (!field.empty())
          gain = std::max(gain, field(column, row).unmoved_error - field(column, row).error);
      }
      if (gain * to_samples * weight < least_gain) continue;

      const int x = column * cell_side;
      const int y = row * cell_side;
      PatchErrors still{};
      add_errors(x, y, cell_side, {}, {}, still);
      float least = std::ranges::min(still);
      if (task.settings.background) {
        float error = 0;
        kernels_.square_errors(task.source.at(0, x, y), task.picture.background->at(0, x, y),
                               cell_side, 1, &error);
        least = std::min(least, error);
      }
      const float intra =
          eventual_cost(plan.source->detail(column, row) * to_samples * weight) + intra_mode_bits;
      unmoved_(column, row) = std::min(eventual_cost(least * weight), intra);
      may_move_(column, row) = unmoved_(column, row) > 2 * least_gain;
    }
  });
  thin_out();
}

void CellCosts::thin_out() {
  const auto count = std::ranges::count(may_move_.values(), 1);
  const int most = task_.settings.most_active_cells;
  const bool halves = count > most;
  const bool quarters = count > 3 * most;
  cells_per_active_ = static_cast<float>((1 + halves) * (1 + quarters));
  for (int row = 0; row < active_.rows(); row += 1 + quarters) {
    const int first = halves ? (row >> quarters) % 2 : 0;
    for (int column = first; column < active_.columns(); column += 1 + halves) {
      active_(column, row) = may_move_(column, row);
      unmoved_(column, row) *= cells_per_active_;
    }
  }
}

inline void CellCosts::add_errors(int x, int y, int side, Offset first_32nds, Offset second_32nds,
                                  PatchErrors& errors) const {
  kernels_.add_patch_errors(
      task_.source.at(0, x, y),
      {references_[0]->patch(x, y, first_32nds), references_[1]->patch(x, y, second_32nds)},
      references_[0]->stride(), side, errors);
}

inline float CellCosts::cost_of(int column, int row, const PatchErrors& errors) const {
  // The mean of two references also averages their noise, which lasts.
  return cells_per_active_ *
         eventual_cost(std::min(std::min(errors[0], errors[1]) * 1.05F, errors[2]) *
                       task_.weights(column, row));
}

/// Whether both offsets are far from where block matching clearly placed the cell.
inline bool CellCosts::is_hopeless(int column, int row, Offset first_32nds,
                                   Offset second_32nds) const {
  // It grows with the match's length. A quarter of it costs fast traffic several per cent.
  constexpr int reach_half_pixels = 12;
  const auto is_far = [&](const CellMatch& match, Offset offset_32nds) {
    const int distance = std::abs(offset_32nds.x - 8 * match.vector.x) +
                         std::abs(offset_32nds.y - 8 * match.vector.y);
    const int length = std::abs(match.vector.x) + std::abs(match.vector.y);
    return distance > reach_half_pixels * (16 + length);
  };
  return is_far(plan_.matches[0](column, row), first_32nds) &&
         (plan_.matches[1].empty() || is_far(plan_.matches[1](column, row), second_32nds));
}

float CellCosts::shifted_32nds(int column, int row, Offset first, Offset second) const {
  if (is_hopeless(column, row, first, second)) return hopeless;
  const auto eighths = [](int value) { return (value + 2) & ~3; };
  first = {eighths(first.x), eighths(first.y)};
  second = {eighths(second.x), eighths(second.y)};
  // Offsets that are 32 pixels apart share a key, and hardly ever both get this far.
  const auto byte = [](int value) { return static_cast<std::uint32_t>(value >> 2 & 255); };
  const std::uint32_t key =
      (byte(first.x) | byte(first.y) << 8 | byte(second.x) << 16 | byte(second.y) << 24) ^
      0x80808080;
  const std::uint32_t slot = key * 0x9E3779B1 >> 29;
  Memo& memo = memos_(column, row);
  if (memo.keys[slot] != key) {
    memo.keys[slot] = key;
    PatchErrors errors{};
    add_errors(column * cell_side, row * cell_side, cell_side, first, second, errors);
    memo.costs[slot] = cost_of(column, row, errors);
  }
  return memo.costs[slot];
}

float CellCosts::shifted(int column, int row, const OffsetPair& offsets) const {
  return shifted_32nds(column, row, to_32nds(offsets[0]), to_32nds(offsets[1]));
}

float CellCosts::warped(int column, int row, const std::array<TriangleWarp, 2>& warps) const {
  const GridPoint centre = centre_of_cell(column, row);
  const float unbent = shifted_32nds(column, row, warps[0].offset_32nds(centre.x, centre.y),
                                     warps[1].offset_32nds(centre.x, centre.y));
  // A gentle bend changes little within a cell, and no bend rescues a bad match.
  if (!warps[0].bends_within(task_.settings.bend_pixels) || unbent > unmoved_(column, row))
    return unbent;
  constexpr int half = cell_side / 2;
  PatchErrors errors{};
  for (int quarter = 0; quarter < 4; ++quarter) {
    const int x = centre.x + (quarter % 2 - 1) * half;
    const int y = centre.y + (quarter / 2 - 1) * half;
    add_errors(x, y, half, warps[0].offset_32nds(x + half / 2, y + half / 2),
               warps[1].offset_32nds(x + half / 2, y + half / 2), errors);
  }
  return cost_of(column, row, errors);
}

}  // namespace kdt
