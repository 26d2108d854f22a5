#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>
#include <vector>

#include "kdt/discs.h"

namespace kdt::testing {

class Random {
 public:
  explicit Random(int seed) : engine_(seed) {}
  int between(int low, int high) { return std::uniform_int_distribution(low, high)(engine_); }
  double real(double low, double high) {
    return std::uniform_real_distribution(low, high)(engine_);
  }
  Point point(double reach) { return {real(-reach, reach), real(-reach, reach)}; }
  Point direction() {
    const double angle = real(0, 2 * std::numbers::pi);
    return {std::cos(angle), std::sin(angle)};
  }
  bool one_in(int count) { return between(1, count) == 1; }

 private:
  std::mt19937 engine_;
};

struct DiscScene {
  std::vector<MovingDisc> discs;
  Circle container;
};

/// Separate discs of unit speed, with radii from 1 up, that cover a share of a container.
inline DiscScene scatter_discs(int count, double largest_radius, double density, int seed) {
  Random random(seed);
  std::vector<double> radii(count);
  std::ranges::generate(radii, [&] { return random.real(1, largest_radius); });
  std::ranges::sort(radii, std::greater());
  double squares = 0;
  for (const double radius : radii) squares += radius * radius;
  DiscScene scene{{}, {{}, std::max(std::sqrt(squares / density), 3.1 * radii[0])}};
  while (std::ssize(scene.discs) < count) {
    const double radius = radii[scene.discs.size()];
    const Point centre =
        random.direction() * (std::sqrt(random.real(0, 1)) * (scene.container.radius - radius));
    const auto overlaps = [&](const MovingDisc& other) {
      const Point gap = other.position - centre;
      return dot(gap, gap) <= (radius + other.radius) * (radius + other.radius);
    };
    if (std::ranges::none_of(scene.discs, overlaps))
      scene.discs.push_back({std::ssize(scene.discs), centre, random.direction(), radius});
  }
  return scene;
}

}  // namespace kdt::testing
