#include "hybrid_encoder/wiener_fit.h"

#include <cmath>
#include <numeric>

#include <Eigen/Cholesky>

#include "format/range_coder.h"
#include "hybrid/coefficient_syntax.h"
#include "hybrid/tree_syntax.h"
#include "hybrid/wiener.h"
#include "kernels/search_kernels.h"

namespace kdt {
namespace {

using Taps = WienerFilters::Taps;
using Column = Eigen::Matrix<double, wiener_tap_count, 1>;
using WholeColumn = Eigen::Matrix<int, wiener_tap_count, 1>;
using Square = Eigen::Matrix<double, wiener_tap_count, wiener_tap_count>;
constexpr double tap_unit = 1.0 / (1 << WienerFilters::tap_fraction_bits);

/// The normal equations for a set of cells, weighted so that errors are in bits.
struct Statistics {
  Square gram = Square::Zero();
  Column target = Column::Zero();

  Statistics operator+(const Statistics& other) const {
    return {gram + other.gram, target + other.target};
  }

  void add(const WienerProducts& products, double scale) {
    const auto* product = products.begin();
    for (int i = 0; i < wiener_tap_count; ++i) {
      for (int j = i; j < wiener_terms; ++j, ++product) {
        const double sum = scale * std::accumulate(product->begin(), product->end(), 0.0);
        if (j == wiener_tap_count) {
          target[i] += sum;
        } else {
          gram(j, i) = gram(i, j) += sum;
        }
      }
    }
  }

  Column solution() const {
    // Pulls towards zero the taps that cannot earn their bits.
    constexpr double damping = 400;
    return (gram + damping * Square::Identity()).llt().solve(target);
  }
  double gain(const Column& taps) const { return taps.dot(2 * target - gram * taps); }
  double gain(const Taps& taps) const {
    return gain(Column(Eigen::Map<const WholeColumn>(taps.data()).cast<double>() * tap_unit));
  }
};

/// By plane, then by class.
using ClassStatistics = std::array<std::vector<Statistics>, 3>;

ClassStatistics gather_statistics(const PictureTask& task, const std::array<int, 3>& limits,
                                  WorkerPool& pool) {
  const CodedPicture& picture = task.picture;
  const Grid<CellInfo>& cells = picture.cells;
  const auto touched = std::ranges::count_if(
      cells.values(), [](const CellInfo& cell) { return !cell.is_untouched(); });
  // A few thousand cells tell as much as all of them.
  constexpr float enough_cells = 4000;
  const int stride =
      1 + static_cast<int>(static_cast<float>(touched) * task.settings.impatience / enough_cells);
  // A fixed number of parts, so that the sums do not depend on the threads.
  constexpr int parts = 4;
  std::vector<std::array<WienerProducts, wiener_luma_classes + 2>> products(parts);
  pool.for_each(parts, [&](int part) {
    for (int row = part; row < cells.rows(); row += parts) {
      for (int column = row % stride; column < cells.columns(); column += stride) {
        for (int plane = 0; plane < 3 && !cells(column, row).is_untouched(); ++plane) {
          const CellWindow cell(picture.image, plane, column, row);
          const int index = plane == 0 ? wiener_class(cell.samples(), picture.header.qp)
                                       : wiener_luma_classes + plane - 1;
          search_kernels().add_wiener_products(
              cell.samples(), task.source.at(plane, column * cell_side, row * cell_side),
              limits[plane], cell.side(), task.weights(column, row), products[part][index]);
        }
      }
    }
  });
  ClassStatistics statistics{std::vector<Statistics>(wiener_luma_classes),
                             std::vector<Statistics>(1), std::vector<Statistics>(1)};
  for (const auto& part : products) {
    for (int i = 0; i < wiener_luma_classes; ++i) statistics[0][i].add(part[i], stride);
    for (int plane = 1; plane < 3; ++plane)
      statistics[plane][0].add(part[wiener_luma_classes + plane - 1], stride);
  }
  return statistics;
}

class PlaneFit {
 public:
  PlaneFit(const std::vector<Statistics>& classes, const FilterModels& models)
      : classes_(classes), models_(models) {}

  /// What the filters gain, before their bits.
  double gain(const WienerFilters& filters) const {
    double sum = 0;
    for (std::size_t i = 0; i < filters.filter_of_class.size(); ++i) {
      if (filters.filter_of_class[i] >= 0)
        sum += classes_[i].gain(filters.filters[filters.filter_of_class[i]]);
    }
    return sum;
  }

  /// Merges classes while a filter of their own does not pay, and returns the profit in bits.
  double fit(WienerFilters& out) const {
    constexpr double typical_filter_bits = 60;
    std::vector<Statistics> groups = classes_;
    std::vector<double> gains(groups.size());
    std::ranges::transform(groups, gains.begin(),
                           [](const Statistics& group) { return group.gain(group.solution()); });
    if (std::accumulate(gains.begin(), gains.end(), 0.0) < typical_filter_bits / 2) return 0;
    while (groups.size() > 1) {
      const Merge merge = cheapest_merge(groups, gains);
      if (merge.loss > typical_filter_bits && groups.size() <= most_luma_filters) break;
      groups[merge.kept] = groups[merge.kept] + groups[merge.dropped];
      gains[merge.kept] += gains[merge.dropped] - merge.loss;
      groups.erase(groups.begin() + merge.dropped);
      gains.erase(gains.begin() + merge.dropped);
    }
    double bits = 6 + static_cast<double>(classes_.size() - 1) * (0.7 + std::log2(groups.size()));
    for (const Statistics& group : groups) {
      const Taps& taps = out.filters.emplace_back(rounded_taps(group));
      for (int tap = 0; tap < wiener_tap_count; ++tap) bits += tap_bits(tap, taps[tap]);
    }
    for (const Statistics& cells : classes_) {
      const auto best = std::ranges::max_element(
          out.filters, {}, [&](const Taps& taps) { return cells.gain(taps); });
      out.filter_of_class.push_back(
          cells.gain(*best) >= 0 ? static_cast<int>(best - out.filters.begin()) : -1);
    }
    return gain(out) - bits;
  }

 private:
  struct Merge {
    double loss;
    int kept;
    int dropped;
  };

  /// The group that gains least joins whichever suits it best.
  static Merge cheapest_merge(const std::vector<Statistics>& groups,
                              const std::vector<double>& gains) {
    Merge best{std::numeric_limits<double>::infinity(), 0,
               static_cast<int>(std::ranges::min_element(gains) - gains.begin())};
    for (int other = 0; other < std::ssize(groups); ++other) {
      if (other == best.dropped) continue;
      const Statistics merged = groups[other] + groups[best.dropped];
      const double loss = gains[other] + gains[best.dropped] - merged.gain(merged.solution());
      if (loss < best.loss) best = {loss, other, best.dropped};
    }
    return best;
  }

  float tap_bits(int tap, int value) const {
    BitCounter counter;
    code_tap(counter, models_, tap, value);
    return counter.bits;
  }

  /// Rounds the solution, then nudges single taps for as long as that pays.
  Taps rounded_taps(const Statistics& statistics) const {
    constexpr double largest = WienerFilters::largest_tap;
    Column taps = (statistics.solution() / tap_unit).array().round().min(largest).max(-largest);
    for (int pass = 0; pass < 4; ++pass) {
      for (int tap = 0; tap < wiener_tap_count; ++tap) {
        for (const double step : {-taps[tap], 1.0, -1.0}) {
          const double pull =
              statistics.target[tap] - statistics.gram.col(tap).dot(taps) * tap_unit;
          const double gain =
              step * tap_unit * (2 * pull - statistics.gram(tap, tap) * step * tap_unit);
          const auto present = static_cast<int>(taps[tap]);
          if (std::abs(present + step) <= largest &&
              gain > tap_bits(tap, present + static_cast<int>(step)) - tap_bits(tap, present)) {
            taps[tap] += step;
          }
        }
      }
    }
    Taps result;
    Eigen::Map<WholeColumn>(result.data()) = taps.cast<int>();
    return result;
  }

  const std::vector<Statistics>& classes_;
  const FilterModels& models_;
};

}  // namespace

std::array<WienerFilters, 3> fit_wiener(const PictureTask& task, const FilterModels& models,
                                        const std::array<WienerFilters, 3>& remembered,
                                        WorkerPool& pool) {
  std::array<WienerFilters, 3> filters;
  if (!task.settings.wiener) return filters;
  const int wanted_limit =
      std::clamp<int>((task.picture.header.qp - 12) / 6, 0, WienerFilters::limit_count - 1);
  for (int plane = 0; plane < 3; ++plane) {
    // Remembered filters can be judged only under their own limit.
    const bool keeps_limit = !remembered[plane].filters.empty() &&
                             std::abs(remembered[plane].limit_index - wanted_limit) <= 1;
    filters[plane].limit_index = keeps_limit ? remembered[plane].limit_index : wanted_limit;
  }
  const ClassStatistics statistics =
      gather_statistics(task, {filters[0].limit(), filters[1].limit(), filters[2].limit()}, pool);
  for (int plane = 0; plane < 3; ++plane) {
    const PlaneFit fit(statistics[plane], models);
    const bool can_reuse = remembered[plane].limit_index == filters[plane].limit_index;
    const double reuse_profit = can_reuse ? fit.gain(remembered[plane]) : 0;
    // New filters are likely to serve later pictures too.
    const double new_profit =
        fit.fit(filters[plane]) + (remembered[plane].filters.empty() ? 20 : 0);
    const double least_profit = 2;
    if (filters[plane].filters.empty() || new_profit < std::max(reuse_profit, least_profit)) {
      filters[plane] = reuse_profit > least_profit ? remembered[plane] : WienerFilters();
    }
  }
  return filters;
}

}  // namespace kdt
