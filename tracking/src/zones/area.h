#pragma once

#include <span>

#include "kdt/zones.h"
#include "zones/ground.h"

namespace kdt::zones {

/// A zone as it lies on the ground.
class Area {
 public:
  /// The scene must outlast it.
  Area(const Scene& scene, std::size_t zone, const Ground& ground);

  const Zone& zone() const { return *zone_; }
  bool holds(Point pixel) const;
  /// Whether it would hold the centre even if that were off sideways by its error.
  bool holds_surely(const Sample& sample) const;
  /// The share of the way at which a step into or out of the zone crosses its outline.
  double crossing_share(Point from_pixel, Point to_pixel) const;
  /// A unit vector: along the arrow, or else the longest side.
  Point axis() const { return axis_; }
  /// Along that.
  double length_m() const { return length_m_; }

  /// Sets the queue's length and what it reaches, from the vehicles that stand.
  void measure(std::span<const Footprint> standing, ZoneQueue& queue) const;

 private:
  bool is_in_view(Point pixel) const;

  const Scene* scene_;
  const Zone* zone_;
  Ground ground_;
  Bounds bounds_;
  Point axis_{1, 0};
  double length_m_ = 0;
};

}  // namespace kdt::zones
