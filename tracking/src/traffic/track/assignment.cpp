#include "traffic/track/assignment.h"

#include <algorithm>
#include <limits>

namespace kdt::traffic {
namespace {

constexpr std::size_t nobody = std::numeric_limits<std::size_t>::max();

/// The Hungarian method by shortest augmenting paths, for no more rows than columns.
class Solver {
 public:
  Solver(const std::vector<double>& costs, std::size_t rows, std::size_t columns)
      : costs_(costs),
        columns_(columns),
        row_price_(rows),
        column_price_(columns + 1),
        owner_(columns + 1, nobody) {
    for (std::size_t row = 0; row < rows; ++row) add(row);
  }

  std::size_t owner(std::size_t column) const { return owner_[column]; }

 private:
  /// The new row starts in a spare column after the last, and pushes others along until one of them
  /// lands in a free column.
  void add(std::size_t new_row) {
    std::vector<double> slack(columns_ + 1, std::numeric_limits<double>::infinity());
    std::vector<std::size_t> came_from(columns_ + 1, nobody);
    std::vector<bool> reached(columns_ + 1);
    std::size_t current = columns_;
    owner_[current] = new_row;
    while (owner_[current] != nobody) {
      reached[current] = true;
      const std::size_t row = owner_[current];
      std::size_t nearest = nobody;
      for (std::size_t column = 0; column < columns_; ++column) {
        if (reached[column]) continue;
        const double cost =
            costs_[row * columns_ + column] - row_price_[row] - column_price_[column];
        if (cost < slack[column]) {
          slack[column] = cost;
          came_from[column] = current;
        }
        // Most gains are equal, at zero. Taking a free column among equals ends the search at once,
        // where taking the first would visit every row so far.
        if (nearest == nobody || slack[column] < slack[nearest] ||
            (slack[column] == slack[nearest] && owner_[column] == nobody))
          nearest = column;
      }
      const double step = slack[nearest];
      for (std::size_t column = 0; column <= columns_; ++column) {
        if (reached[column]) {
          row_price_[owner_[column]] += step;
          column_price_[column] -= step;
        } else {
          slack[column] -= step;
        }
      }
      current = nearest;
    }
    for (; current != columns_; current = came_from[current]) {
      owner_[current] = owner_[came_from[current]];
    }
  }

  const std::vector<double>& costs_;
  std::size_t columns_;
  std::vector<double> row_price_;
  std::vector<double> column_price_;
  std::vector<std::size_t> owner_;
};

}  // namespace

std::vector<std::pair<std::size_t, std::size_t>> best_assignment(
    std::size_t rows, std::size_t columns,
    const std::function<double(std::size_t row, std::size_t column)>& gain) {
  const std::size_t padded = std::max(rows, columns);
  std::vector<double> costs(rows * padded);
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < columns; ++column) {
      costs[row * padded + column] = -std::max(0.0, gain(row, column));
    }
  }
  const Solver solver(costs, rows, padded);
  std::vector<std::pair<std::size_t, std::size_t>> pairs;
  for (std::size_t column = 0; column < columns; ++column) {
    const std::size_t row = solver.owner(column);
    if (row != nobody && costs[row * padded + column] < 0) pairs.emplace_back(row, column);
  }
  return pairs;
}

}  // namespace kdt::traffic
