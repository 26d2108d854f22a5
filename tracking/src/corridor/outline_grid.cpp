#include "corridor/outline_grid.h"

#include "site/polygon.h"

namespace kdt::corridor {
namespace {

/// With more cells a segment passes through too many, and with fewer each has too many sides.
constexpr double cells_a_side = 2;
/// The grid is shifted by these shares of a cell, so that no drawn line runs through a centre.
constexpr Point odd_shift{std::numbers::inv_pi, std::numbers::egamma};
/// A segment that misses a side's end by this share of the side still meets it.
constexpr double end_slack = 1e-9;

bool separates(Point from, Point to, Point a, Point b) {
  return (cross(to - from, a - from) > 0) != (cross(to - from, b - from) > 0);
}

}  // namespace

OutlineGrid::OutlineGrid(std::span<const Outline> outlines, double margin_m) {
  Bounds bounds;
  for (int number = 0; number < std::ssize(outlines); ++number) {
    for (Point from = outlines[number].back(); const Point to : outlines[number]) {
      sides_.push_back({std::exchange(from, to), to, number});
      bounds.cover(to, margin_m);
    }
  }
  if (sides_.empty()) return;
  const Point size = bounds.high - bounds.low;
  const double cells = cells_a_side * static_cast<double>(sides_.size());
  cell_m_ = std::max({std::sqrt(size.x * size.y / cells), size.x / cells, size.y / cells});
  origin_ = bounds.low - odd_shift * cell_m_;
  columns_ = static_cast<int>(size.x / cell_m_) + 2;
  rows_ = static_cast<int>(size.y / cell_m_) + 2;
  cells_.resize(index_of(0, rows_));
  for (int side = 0; side < std::ssize(sides_); ++side) {
    any_cell_near(sides_[side].from, sides_[side].to, margin_m, [&](std::size_t cell) {
      cells_[cell].sides.push_back(side);
      return false;
    });
  }
  for (int number = 0; number < std::ssize(outlines); ++number) fill(outlines[number], number);
}

void OutlineGrid::fill(const Outline& outline, int number) {
  const Bounds bounds = bounds_of(outline);
  const auto [first_row, end_row] = range_of(bounds.low.y, bounds.high.y, origin_.y, rows_);
  std::vector<double> crossings;
  for (int row = first_row; row < end_row; ++row) {
    const double y = centre_of(0, row).y;
    crossings.clear();
    for (Point from = outline.back(); const Point to : outline) {
      if ((from.y > y) != (to.y > y))
        crossings.push_back(std::lerp(from.x, to.x, (y - from.y) / (to.y - from.y)));
      from = to;
    }
    std::ranges::sort(crossings);
    for (std::size_t i = 0; i < crossings.size(); i += 2) {
      const auto [first, end] = range_of(crossings[i], crossings[i + 1], origin_.x, columns_);
      for (int column = first; column < end; ++column) {
        const double x = centre_of(column, row).x;
        if (crossings[i] <= x && x < crossings[i + 1])
          cells_[index_of(column, row)].holders.push_back(number);
      }
    }
  }
}

/// An outline holds the point as it holds the cell's centre, unless its sides lie between them.
int OutlineGrid::outline_at(Point point) const {
  const auto [column, end_column] = range_of(point.x, point.x, origin_.x, columns_);
  const auto [row, end_row] = range_of(point.y, point.y, origin_.y, rows_);
  if (column == end_column || row == end_row) return none;
  const Point centre = centre_of(column, row);
  const auto& [sides, holders] = cells_[index_of(column, row)];
  auto side = sides.rbegin();
  for (auto holder = holders.rbegin(); holder != holders.rend() || side != sides.rend();) {
    const int next_holder = holder == holders.rend() ? none : *holder;
    const int outline = std::max(next_holder, side == sides.rend() ? none : sides_[*side].outline);
    bool holds = next_holder == outline;
    holder += holds;
    for (; side != sides.rend() && sides_[*side].outline == outline; ++side) {
      const auto& [from, to, own] = sides_[*side];
      holds ^= separates(centre, point, from, to) && separates(from, to, centre, point);
    }
    if (holds) return outline;
  }
  return none;
}

void OutlineGrid::find_crossings(Point from, Point to, std::vector<double>& shares) const {
  shares.assign({0, 1});
  const Point step = to - from;
  any_side_near(from, to, [&](const Side& side) {
    const Point along = side.to - side.from;
    const double slant = cross(step, along);
    if (slant == 0) return false;
    const double share = cross(side.from - from, along) / slant;
    const double share_of_side = cross(side.from - from, step) / slant;
    if (share > 0 && share < 1 && share_of_side > -end_slack && share_of_side < 1 + end_slack)
      shares.push_back(share);
    return false;
  });
  std::ranges::sort(shares);
}

}  // namespace kdt::corridor
