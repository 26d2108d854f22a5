#include "motion/block_matching.h"

#include <algorithm>
#include <array>
#include <cstdlib>

namespace kdt {
namespace {

constexpr int side = PointMatcher::block_side;
using Block = std::array<std::uint8_t, side * side>;

/// Pel difference classification counts the pixels that differ by more than this.
constexpr int pdc_threshold = 8;

Block block_around(const Plane& plane, Pixel centre) {
  Block block;
  const int left = centre.x - side / 2;
  const bool inside = left >= 0 && left + side <= plane.width();
  for (int y = 0; y < side; ++y) {
    const std::uint8_t* row = plane.row(std::clamp(centre.y - side / 2 + y, 0, plane.height() - 1));
    if (inside) {
      std::copy_n(row + left, side, &block[y * side]);
      continue;
    }
    for (int x = 0; x < side; ++x) {
      block[y * side + x] = row[std::clamp(left + x, 0, plane.width() - 1)];
    }
  }
  return block;
}

template <class Penalty>
int sum_over(const Block& a, const Block& b, Penalty penalty) {
  int sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += penalty(a[i] - b[i]);
  return sum;
}

int mismatch_of(const Block& a, const Block& b, MatchMetric metric) {
  if (metric == MatchMetric::mad) return sum_over(a, b, [](int d) { return std::abs(d); });
  if (metric == MatchMetric::msd) return sum_over(a, b, [](int d) { return d * d; });
  return sum_over(a, b, [](int d) { return int{std::abs(d) > pdc_threshold}; });
}

/// What sensor noise alone scores.
int noise_floor(MatchMetric metric) {
  if (metric == MatchMetric::pdc) return 2;
  return side * side * (metric == MatchMetric::mad ? 1 : 3);
}

}  // namespace

Pixel PointMatcher::match(Pixel point, Pixel guess) const {
  const Block block = block_around(*from_, point);
  const auto score = [&](Pixel displacement) {
    return mismatch_of(block, block_around(*to_, point + displacement), metric_);
  };
  Pixel best;
  int best_score = score(best) * 7 / 8 - noise_floor(metric_);
  const auto search_around = [&](Pixel centre) {
    // Ring by ring, so that a tie goes to the displacement nearest the centre.
    for (int ring = 0; ring <= search_radius && best_score > 0; ++ring) {
      for (int dy = -ring; dy <= ring; ++dy) {
        for (int dx = -ring; dx <= ring; dx += std::abs(dy) == ring ? 1 : 2 * ring) {
          const Pixel candidate = centre + Pixel{dx, dy};
          if (const int candidate_score = score(candidate); candidate_score < best_score) {
            best = candidate;
            best_score = candidate_score;
          }
        }
      }
    }
  };
  search_around({});
  if (guess != Pixel{}) search_around(guess);
  return best;
}

}  // namespace kdt
