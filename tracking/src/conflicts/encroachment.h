#pragma once

#include <deque>
#include <functional>
#include <map>
#include <string>

#include "conflicts/forecast.h"

namespace kdt {

/// One user's arrival at a spot that another has left.
struct Encroachment {
  RoadUser first;
  RoadUser second;
  double left_s = 0;
  double arrived_s = 0;
  Point spot;
};

/// Measures post-encroachment times on paths that cross or merge. Between samples, users move in
/// straight lines.
class EncroachmentFinder {
 public:
  using Emit = std::function<void(const Encroachment&)>;

  EncroachmentFinder(double longest_s, double units_per_metre)
      : longest_s_(longest_s), metre_(units_per_metre) {}

  /// Emits, for each pair, the closest succession that ends since the previous instant.
  void push(const TrafficInstant& instant, const Emit& emit);

 private:
  /// The motion between two samples.
  struct Stride {
    double start_s;
    double duration_s;
    Footprint footprint;
    /// It covers nothing further than this from where its centre starts.
    double reach;
  };
  struct Trail {
    RoadUser user;
    double seen_s = 0;
    /// Those of the last longest_s_ in which the user moved.
    std::deque<Stride> strides;
    /// Reaches further back, however long ago.
    Path approach;
  };

  void extend(Trail& trail, const RoadUser& user, double time_s) const;
  void compare(const Trail& first, const Trail& second, const Emit& emit) const;
  bool came_along(const Trail& trail, const Stride& stride, const Trail& other) const;

  double longest_s_;
  double metre_;
  std::map<std::string, Trail> trails_;
};

}  // namespace kdt
