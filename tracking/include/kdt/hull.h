#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "kdt/point.h"

namespace kdt {

/// The indices of all points on the convex hull's outline, anticlockwise with y up, from the least
/// point; or, if the points are collinear, along their line. Of coincident points, the first.
std::vector<std::size_t> convex_hull(std::span<const Point> points);

struct HullCounters {
  std::int64_t steps = 0;
  /// Positions that were asked for.
  std::int64_t examined = 0;
  /// Steps at which a point turned out to have moved further than promised.
  std::int64_t repairs = 0;
};

/// The convex hull of points whose motion is unknown but for a promise of the largest step.
///
/// A point deep inside cannot reach the outline for many steps, so it is not looked at until then.
/// One that breaks the promise is found out when it is next read: the promise is then widened to
/// what was seen, and every point is read again. Until then the hull may lack that point.
class SampledHull {
 public:
  using PositionOf = std::function<Point(std::int64_t id)>;

  explicit SampledHull(double largest_step);
  SampledHull(SampledHull&&) noexcept;
  SampledHull& operator=(SampledHull&&) noexcept;
  ~SampledHull();

  /// These take effect at the next step. They throw Error for an id that is in use, or unknown.
  void insert(std::int64_t id);
  void remove(std::int64_t id);
  /// Returns the ids on the outline, as convex_hull() orders them; of coincident points, the
  /// lowest.
  const std::vector<std::int64_t>& step(const PositionOf& position_of);

  double largest_step() const;
  HullCounters counters() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt
