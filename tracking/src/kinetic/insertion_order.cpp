#include "kinetic/insertion_order.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <numeric>
#include <utility>

namespace kdt {
namespace {

constexpr int curve_bits = 12;
constexpr int chunk_bits = 4;

/// For each of the curve's four orientations and each 4 + 4 bits of x and y: 8 bits of distance
/// along the curve, times 4, plus the orientation within that cell.
constexpr auto hilbert_table = [] {
  std::array<std::uint16_t, 4 << 2 * chunk_bits> table{};
  for (unsigned entry = 0; entry < table.size(); ++entry) {
    unsigned swapped = (entry >> 2 * chunk_bits) & 1;
    unsigned mirrored = entry >> (2 * chunk_bits + 1);
    unsigned distance = 0;
    for (int bit = chunk_bits - 1; bit >= 0; --bit) {
      unsigned x = ((entry >> (chunk_bits + bit)) & 1) ^ mirrored;
      unsigned y = ((entry >> bit) & 1) ^ mirrored;
      if (swapped) std::swap(x, y);
      distance = distance * 4 + ((3 * x) ^ y);
      if (y == 0) {
        swapped ^= 1;
        mirrored ^= x;
      }
    }
    table[entry] = distance * 4 + mirrored * 2 + swapped;
  }
  return table;
}();

std::uint32_t hilbert_distance(unsigned x, unsigned y) {
  std::uint32_t distance = 0;
  unsigned state = 0;
  for (int shift = curve_bits - chunk_bits; shift >= 0; shift -= chunk_bits) {
    const unsigned entry = hilbert_table[state << 8 | (x >> shift & 15) << 4 | (y >> shift & 15)];
    distance = distance << 8 | entry >> 2;
    state = entry & 3;
  }
  return distance;
}

struct Keyed {
  std::uint32_t key;
  int id;
};

void radix_sort(std::vector<Keyed>& items) {
  std::vector<Keyed> sorted(items.size());
  for (int shift = 0; shift < 2 * curve_bits; shift += 8) {
    std::array<int, 257> starts{};
    for (const Keyed& item : items) ++starts[(item.key >> shift & 255) + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (const Keyed& item : items) sorted[starts[item.key >> shift & 255]++] = item;
    items.swap(sorted);
  }
}

template <typename P>
void sort_along_curve(std::span<int> ids, std::span<const P> points) {
  constexpr double huge = std::numeric_limits<double>::max();
  Point low{huge, huge};
  Point high{-huge, -huge};
  for (const int id : ids) {
    low = {std::min<double>(low.x, points[id].x), std::min<double>(low.y, points[id].y)};
    high = {std::max<double>(high.x, points[id].x), std::max<double>(high.y, points[id].y)};
  }
  const double extent = std::max(high.x - low.x, high.y - low.y);
  if (extent <= 0) return;
  const double scale = ((1 << curve_bits) - 1) / extent;
  std::vector<Keyed> items(ids.size());
  std::ranges::transform(ids, items.begin(), [&](int id) {
    return Keyed{hilbert_distance(static_cast<unsigned>((points[id].x - low.x) * scale),
                                  static_cast<unsigned>((points[id].y - low.y) * scale)),
                 id};
  });
  radix_sort(items);
  std::ranges::transform(items, ids.begin(), &Keyed::id);

  // A cluster that fell into one cell gets a curve of its own.
  constexpr std::size_t crowd = 32;
  for (std::size_t first = 0, end = 0; first < items.size(); first = end) {
    while (end < items.size() && items[end].key == items[first].key) ++end;
    if (end - first > crowd) sort_along_curve(ids.subspan(first, end - first), points);
  }
}

template <typename P>
void sort_in_rounds(std::vector<int>& ids, std::span<const P> points) {
  if (ids.size() < 16) return;
  sort_along_curve<P>(ids, points);
  // Every eighth point along the curve moves up to an earlier round, repeatedly.
  const std::vector<int> along_curve = ids;
  std::size_t step = 1;
  while (step * 8 < ids.size()) step *= 8;
  auto out = ids.begin();
  *out++ = along_curve[0];
  for (; step > 0; step /= 8) {
    for (std::size_t i = step; i < ids.size(); i += step)
      if ((i & (8 * step - 1)) != 0) *out++ = along_curve[i];
  }
}

}  // namespace

void sort_for_insertion(std::vector<int>& ids, std::span<const GridPoint> points) {
  sort_in_rounds(ids, points);
}

void sort_for_insertion(std::vector<int>& ids, std::span<const Point> points) {
  sort_in_rounds(ids, points);
}

}  // namespace kdt
