#pragma once

#include <span>
#include <utility>
#include <vector>

#include "conflicts/footprint.h"

namespace kdt::corridor {

using Outline = std::vector<Point>;

/// Polygons, sorted into a grid so that a question looks only at the sides nearby.
class OutlineGrid {
 public:
  struct Side {
    Point from;
    Point to;
    int outline;
  };
  static constexpr int none = -1;

  OutlineGrid(std::span<const Outline> outlines, double margin_m);

  const std::vector<Side>& sides() const { return sides_; }
  /// The last outline that holds the point, or none.
  int outline_at(Point point) const;

  /// Whether `test` holds for any side. It is asked about all within the margin of the segment,
  /// about some of them twice, and about some others.
  template <class Test>
  bool any_side_near(Point from, Point to, Test test) const {
    return any_cell_near(from, to, 0, [&](std::size_t cell) {
      return std::ranges::any_of(cells_[cell].sides, [&](int side) { return test(sides_[side]); });
    });
  }

  /// Replaces `shares` with 0, 1 and where the segment meets sides in between, in order.
  void find_crossings(Point from, Point to, std::vector<double>& shares) const;

 private:
  /// Both lists ascend.
  struct Cell {
    std::vector<int> sides;
    /// The outlines that hold its centre.
    std::vector<int> holders;
  };

  /// The cells of a row or a column from one coordinate to another, as a half-open range.
  std::pair<int, int> range_of(double low, double high, double origin, int count) const {
    const auto index = [&](double at) { return std::floor((at - origin) / cell_m_); };
    return {static_cast<int>(std::clamp<double>(index(low), 0, count)),
            static_cast<int>(std::clamp<double>(index(high) + 1, 0, count))};
  }

  template <class Test>
  bool any_cell_near(Point from, Point to, double margin_m, Test test) const {
    if (to.y < from.y) std::swap(from, to);
    const auto [first_row, end_row] =
        range_of(from.y - margin_m, to.y + margin_m, origin_.y, rows_);
    const auto x_at = [&](double y, double level_x) {
      if (to.y == from.y) return level_x;
      return std::lerp(from.x, to.x, std::clamp((y - from.y) / (to.y - from.y), 0.0, 1.0));
    };
    for (int row = first_row; row < end_row; ++row) {
      const double bottom = origin_.y + row * cell_m_;
      const auto [left, right] =
          std::minmax({x_at(bottom - margin_m, from.x), x_at(bottom + cell_m_ + margin_m, to.x)});
      const auto [first, end] = range_of(left - margin_m, right + margin_m, origin_.x, columns_);
      for (int column = first; column < end; ++column)
        if (test(index_of(column, row))) return true;
    }
    return false;
  }

  std::size_t index_of(int column, int row) const {
    return static_cast<std::size_t>(row) * columns_ + column;
  }
  Point centre_of(int column, int row) const {
    return origin_ + Point{column + 0.5, row + 0.5} * cell_m_;
  }
  void fill(const Outline& outline, int number);

  std::vector<Side> sides_;
  Point origin_;
  double cell_m_ = 1;
  int columns_ = 0;
  int rows_ = 0;
  std::vector<Cell> cells_;
};

}  // namespace kdt::corridor
