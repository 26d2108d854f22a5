#include "motion/motion_field.h"

#include <array>
#include <bit>
#include <cstdlib>
#include <cstring>

namespace kdt {
namespace {

constexpr int quarters_per_cell = 4 * cell_side;
using CellSamples = std::array<std::uint8_t, cell_side * cell_side>;

/// Cells are gathered into one run of bytes, where the compiler vectorises plain loops well.
CellSamples gather(const Plane& plane, int x, int y) {
  CellSamples cell;
  for (int line = 0; line < cell_side; ++line) {
    std::memcpy(&cell[line * cell_side], plane.row(y + line) + x, cell_side);
  }
  return cell;
}

/// Bilinear. The cell, and where it is between pixels the next column or row, must be inside.
CellSamples gather_between(const Plane& plane, int x_quarters, int y_quarters) {
  const int x = x_quarters >> 2;
  const int y = y_quarters >> 2;
  const auto right = static_cast<std::uint16_t>(x_quarters & 3);
  const auto down = static_cast<std::uint16_t>(y_quarters & 3);
  const std::array corners{gather(plane, x, y), gather(plane, x + (right > 0), y),
                           gather(plane, x, y + (down > 0)),
                           gather(plane, x + (right > 0), y + (down > 0))};
  CellSamples cell;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    const std::uint16_t upper = corners[0][i] * (4 - right) + corners[1][i] * right;
    const std::uint16_t lower = corners[2][i] * (4 - right) + corners[3][i] * right;
    cell[i] = static_cast<std::uint16_t>(upper * (4 - down) + lower * down + 8) >> 4;
  }
  return cell;
}

int squared_error(const CellSamples& a, const CellSamples& b) {
  int sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const auto difference = static_cast<std::int16_t>(a[i] - b[i]);
    sum += difference * difference;
  }
  return sum;
}

Vector to_whole_pixels(Vector vector) { return {(vector.x + 2) & ~3, (vector.y + 2) & ~3}; }

/// The search for one cell. A vector far from `expected` must match a little better to win, which
/// keeps flat and repeating areas from scattering the field.
class CellSearch {
 public:
  CellSearch(const Plane& from, const Plane& to, int column, int row)
      : to_(&to),
        // A cell that overhangs the picture is matched where it last fits.
        origin_{4 * std::min(column * cell_side, from.width() - cell_side),
                4 * std::min(row * cell_side, from.height() - cell_side)},
        cell_(gather(from, origin_.x / 4, origin_.y / 4)) {
    best_.error = best_.unmoved_error = best_cost_ = error_at({});
  }

  const CellMatch& best() const { return best_; }
  void expect(Vector vector, float error_per_bit) {
    expected_ = vector;
    error_per_bit_ = error_per_bit;
  }

  bool consider(Vector vector) {
    vector.x = std::clamp(vector.x, -origin_.x, 4 * (to_->width() - cell_side) - origin_.x);
    vector.y = std::clamp(vector.y, -origin_.y, 4 * (to_->height() - cell_side) - origin_.y);
    if (vector == best_.vector || vector == Vector{}) return false;
    const auto bits = 1 + std::bit_width<unsigned>(std::abs(vector.x - expected_.x)) +
                      std::bit_width<unsigned>(std::abs(vector.y - expected_.y));
    const float penalty = error_per_bit_ * static_cast<float>(bits);
    if (penalty >= best_cost_) return false;
    const float error = error_at(vector);
    const float cost = error * (1 + 0.01F * static_cast<float>(bits)) + penalty;
    if (cost >= best_cost_) return false;
    best_.vector = vector;
    best_.error = error;
    best_cost_ = cost;
    return true;
  }

  /// Walks downhill in steps of `quarters`, never looking back where it came from.
  void descend(int quarters, int most_steps) {
    Vector came_from = best_.vector;
    for (int i = 0; i < most_steps; ++i) {
      const Vector centre = best_.vector;
      for (const Vector step :
           {Vector{quarters, 0}, {-quarters, 0}, {0, quarters}, {0, -quarters}}) {
        if (centre + step != came_from) consider(centre + step);
      }
      if (best_.vector == centre) return;
      came_from = centre;
    }
  }

 private:
  float error_at(Vector vector) const {
    const Vector at = origin_ + vector;
    return static_cast<float>(squared_error(cell_, ((at.x | at.y) & 3) == 0
                                                       ? gather(*to_, at.x / 4, at.y / 4)
                                                       : gather_between(*to_, at.x, at.y)));
  }

  const Plane* to_;
  Vector origin_;
  CellSamples cell_;
  Vector expected_;
  float error_per_bit_ = 0;
  CellMatch best_;
  float best_cost_ = 0;
};

CellMatch search_cell(CellSearch& cell, const MotionField& field, int column, int row,
                      const FieldSearch& search) {
  const Vector left = field.clamped(column - 1, row).vector;
  const Vector above = field.clamped(column, row - 1).vector;
  cell.expect(search.guesses.empty() ? left : (*search.guesses[0])(column, row).vector,
              search.still_error / 16);
  for (const MotionField* guess : search.guesses) {
    cell.consider(to_whole_pixels((*guess)(column, row).vector));
  }
  if (!search.guesses.empty()) {
    // The neighbours that this pass has not reached yet.
    cell.consider(to_whole_pixels(search.guesses[0]->clamped(column + 1, row).vector));
    cell.consider(to_whole_pixels(search.guesses[0]->clamped(column, row + 1).vector));
  }
  cell.consider(to_whole_pixels(left));
  if (above != left) cell.consider(to_whole_pixels(above));
  if (cell.best().error > 16 * search.still_error) cell.descend(12, 4);
  cell.descend(4, 8);
  cell.descend(2, 1);
  cell.descend(1, 2);
  return cell.best();
}

int nearest_cell(int cell, int quarters) {
  static_assert(quarters_per_cell == 32);
  return cell + ((quarters + quarters_per_cell / 2) >> 5);
}

}  // namespace

MotionField match_cells(const Plane& from, const Plane& to, const FieldSearch& search) {
  MotionField field(cells_covering(from.width()), cells_covering(from.height()));
  if (from.width() < cell_side || from.height() < cell_side) {
    // No cell fits, so nothing moves; the error is that of the whole picture.
    float error = 0;
    for (std::size_t i = 0; i < from.samples().size(); ++i) {
      const int difference = from.samples()[i] - to.samples()[i];
      error += static_cast<float>(difference * difference);
    }
    return {field.columns(), field.rows(), {{}, error, error}};
  }
  for (int row = 0; row < field.rows(); ++row) {
    for (int column = 0; column < field.columns(); ++column) {
      CellSearch cell(from, to, column, row);
      field(column, row) = cell.best().error < search.still_error
                               ? cell.best()
                               : search_cell(cell, field, column, row, search);
    }
  }
  return field;
}

Plane shrink_by_four(const Plane& plane) {
  Plane small(plane.width() / 4, plane.height() / 4);
  std::vector<std::uint16_t> sums(plane.width());
  for (int y = 0; y < small.height(); ++y) {
    const std::array rows{plane.row(4 * y), plane.row(4 * y + 1), plane.row(4 * y + 2),
                          plane.row(4 * y + 3)};
    for (std::size_t x = 0; x < sums.size(); ++x) {
      sums[x] = rows[0][x] + rows[1][x] + rows[2][x] + rows[3][x];
    }
    std::uint8_t* out = small.row(y);
    const std::uint16_t* in = sums.data();
    for (int x = 0, width = small.width(); x < width; ++x) {
      out[x] = (in[4 * x] + in[4 * x + 1] + in[4 * x + 2] + in[4 * x + 3] + 8) >> 4;
    }
  }
  return small;
}

MotionField match_coarsely(const Plane& small_from, const Plane& small_to, int columns, int rows) {
  MotionField field(columns, rows);
  if (small_from.width() < cell_side || small_from.height() < cell_side) return field;
  const MotionField coarse = match_cells(small_from, small_to, {{}, 256});
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const Vector vector = coarse.clamped(column / 4, row / 4).vector;
      field(column, row).vector = {4 * vector.x, 4 * vector.y};
    }
  }
  return field;
}

MotionField chain(const MotionField& first, const MotionField& second) {
  MotionField field(first.columns(), first.rows());
  for (int row = 0; row < field.rows(); ++row) {
    for (int column = 0; column < field.columns(); ++column) {
      const Vector step = first(column, row).vector;
      // What stands still now did not arrive with whatever passed here earlier.
      if (step == Vector{}) continue;
      field(column, row).vector =
          step + second.clamped(nearest_cell(column, step.x), nearest_cell(row, step.y)).vector;
    }
  }
  return field;
}

MotionField invert(const MotionField& field) {
  MotionField inverse(field.columns(), field.rows());
  Grid<float> best_gain(field.columns(), field.rows(), -1);
  for (int row = 0; row < field.rows(); ++row) {
    for (int column = 0; column < field.columns(); ++column) {
      const CellMatch& match = field(column, row);
      const int to_column = nearest_cell(column, match.vector.x);
      const int to_row = nearest_cell(row, match.vector.y);
      const float gain = match.unmoved_error - match.error;
      if (!field.contains(to_column, to_row) || gain <= best_gain(to_column, to_row)) continue;
      best_gain(to_column, to_row) = gain;
      inverse(to_column, to_row).vector = Vector{} - match.vector;
    }
  }
  return inverse;
}

}  // namespace kdt
