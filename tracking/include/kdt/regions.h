#pragma once

/// Where a newcomer would be each point's neighbour in the Gabriel graph. See docs/regions.md.
///
///     kdt::EffectiveRegions map(kdt::read_moving_points("points.csv"), {0, 0}, {100, 80});
///     map.advance(2.5);
///     const kdt::BestSpot best = map.best_spot();

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kdt/error.h"
#include "kdt/point.h"

namespace kdt {

/// At time 0. Any unit of length will do.
struct NamedPoint {
  std::string id;
  Point position;
  Point velocity;
};

/// Reads a table of id, x, y and, unless nothing moves, vx and vy.
std::vector<NamedPoint> read_moving_points(const std::string& path,
                                           const WarningHandler& warn = {});

/// The lowest and highest corner of a box that holds the points at a time, with a margin.
std::array<Point, 2> box_around(std::span<const NamedPoint> points, double time_s);

struct BestSpot {
  Point place;
  /// Ascending indices into the points.
  std::vector<std::size_t> neighbours;
};

class EffectiveRegions {
 public:
  /// Regions are clipped to the box between the two corners. Throws UsageError if that is empty,
  /// and Error for a number that is not finite or exceeds 1e15.
  EffectiveRegions(std::span<const NamedPoint> points, Point lowest, Point highest);
  EffectiveRegions(EffectiveRegions&&) noexcept;
  EffectiveRegions& operator=(EffectiveRegions&&) noexcept;
  ~EffectiveRegions();

  /// Throws Error for a time in the past.
  void advance(double time_s);

  /// For each point, its region's corners anticlockwise; the outline is no part of it. It is empty
  /// if it misses the box, and for all but the first of coincident points.
  std::vector<std::vector<Point>> regions() const;
  /// A spot in the box that is in as many regions as any, and well inside them. Cells that are
  /// thinner than a billionth of the box do not count.
  BestSpot best_spot() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt
