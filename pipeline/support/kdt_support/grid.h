#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace kdt {

/// Pictures are analysed and predicted in square cells of this many pixels.
inline constexpr int cell_side = 8;

constexpr int cells_covering(int pixels) { return (pixels + cell_side - 1) / cell_side; }

/// A value for each column and row.
template <class T>
class Grid {
 public:
  Grid() = default;
  Grid(int columns, int rows, const T& fill = {})
      : columns_(columns), rows_(rows), values_(static_cast<std::size_t>(columns) * rows, fill) {}

  int columns() const { return columns_; }
  int rows() const { return rows_; }
  bool empty() const { return values_.empty(); }
  bool contains(int column, int row) const {
    return column >= 0 && row >= 0 && column < columns_ && row < rows_;
  }

  T& operator()(int column, int row) { return values_[row * columns_ + column]; }
  const T& operator()(int column, int row) const { return values_[row * columns_ + column]; }
  /// The nearest value inside the grid.
  const T& clamped(int column, int row) const {
    return (*this)(std::clamp(column, 0, columns_ - 1), std::clamp(row, 0, rows_ - 1));
  }

  std::vector<T>& values() { return values_; }
  const std::vector<T>& values() const { return values_; }

 private:
  int columns_ = 0;
  int rows_ = 0;
  std::vector<T> values_;
};

}  // namespace kdt
