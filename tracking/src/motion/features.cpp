#include "motion/features.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <numeric>
#include <random>
#include <span>

namespace kdt {
namespace {

/// A pixel and its eight neighbours, row by row.
using Window = std::array<int, 9>;

int operator_response(const Window& w, Selection selection) {
  const auto across = [&](int centre_weight) {
    return std::abs(w[2] + centre_weight * w[5] + w[8] - w[0] - centre_weight * w[3] - w[6]);
  };
  const auto down = [&](int centre_weight) {
    return std::abs(w[6] + centre_weight * w[7] + w[8] - w[0] - centre_weight * w[1] - w[2]);
  };
  switch (selection) {
    case Selection::laplace:
      return std::abs(w[1] + w[3] + w[5] + w[7] - 4 * w[4]);
    case Selection::roberts:
      return std::abs(w[4] - w[8]) + std::abs(w[5] - w[7]);
    case Selection::prewitt:
      return across(1) + down(1);
    case Selection::robinson:
      // The strongest of eight compass masks, which come in opposite pairs.
      return std::max({across(2), down(2),
                       std::abs(w[1] + 2 * w[2] + w[5] - w[3] - 2 * w[6] - w[7]),
                       std::abs(w[1] + 2 * w[0] + w[3] - w[5] - 2 * w[8] - w[7])});
    default:
      return across(2) + down(2);
  }
}

/// Moves `count` random elements to the front. std::shuffle differs between standard libraries.
void draw_to_front(std::span<int> pool, std::size_t count, std::mt19937& random) {
  for (std::size_t i = 0; i < count; ++i)
    std::swap(pool[i], pool[i + random() % (pool.size() - i)]);
}

}  // namespace

Grid<std::uint16_t> edge_strength(const Plane& luma, Selection selection) {
  Grid<std::uint16_t> strength(luma.width(), luma.height());
  for (int y = 0; y < luma.height(); ++y) {
    const std::uint8_t* above = luma.row(std::max(y - 1, 0));
    const std::uint8_t* here = luma.row(y);
    const std::uint8_t* below = luma.row(std::min(y + 1, luma.height() - 1));
    for (int x = 0; x < luma.width(); ++x) {
      const int left = std::max(x - 1, 0);
      const int right = std::min(x + 1, luma.width() - 1);
      strength(x, y) = operator_response({above[left], above[x], above[right], here[left], here[x],
                                          here[right], below[left], below[x], below[right]},
                                         selection);
    }
  }
  return strength;
}

std::vector<Pixel> select_features(const Plane& luma, int count, Selection selection,
                                   std::uint32_t seed) {
  std::vector<int> pixels(luma.samples().size());
  std::iota(pixels.begin(), pixels.end(), 0);
  const std::size_t total = std::min<std::size_t>(count, pixels.size());
  const std::size_t on_edges = selection == Selection::random ? 0 : total / 2;
  std::mt19937 random(seed);
  if (on_edges > 0) {
    // The very strongest responses crowd on a few edges, so draw from several times as many.
    constexpr std::size_t candidates_per_point = 8;
    const std::size_t candidates = std::min(on_edges * candidates_per_point, pixels.size());
    const auto strength = edge_strength(luma, selection);
    std::ranges::sort(pixels, {}, [&](int i) { return std::pair(-strength.values()[i], i); });
    draw_to_front(std::span(pixels).first(candidates), on_edges, random);
  }
  draw_to_front(std::span(pixels).subspan(on_edges), total - on_edges, random);

  std::vector<Pixel> points(total);
  for (std::size_t i = 0; i < total; ++i) {
    points[i] = {pixels[i] % luma.width(), pixels[i] / luma.width()};
  }
  return points;
}

Grid<float> cell_detail(const Plane& luma) {
  Grid<float> detail(cells_covering(luma.width()), cells_covering(luma.height()));
  std::vector<std::uint16_t> sums(luma.width());
  std::vector<std::uint32_t> squares(luma.width());
  for (int row = 0; row < detail.rows(); ++row) {
    std::ranges::fill(sums, 0);
    std::ranges::fill(squares, 0);
    const int lines = std::min(cell_side, luma.height() - row * cell_side);
    for (int line = 0; line < lines; ++line) {
      const std::uint8_t* samples = luma.row(row * cell_side + line);
      for (std::size_t x = 0, width = sums.size(); x < width; ++x) {
        const std::uint16_t sample = samples[x];
        sums[x] += sample;
        squares[x] += static_cast<std::uint16_t>(sample * sample);
      }
    }
    for (int column = 0; column < detail.columns(); ++column) {
      const int left = column * cell_side;
      const int width = std::min(cell_side, luma.width() - left);
      const double sum = std::accumulate(&sums[left], &sums[left] + width, 0);
      const double square_sum = std::accumulate(&squares[left], &squares[left] + width, 0U);
      detail(column, row) = static_cast<float>(square_sum - sum * sum / (width * lines));
    }
  }
  return detail;
}

}  // namespace kdt
