#pragma once

#include <cstdint>
#include <map>

#include "kdt/corridor.h"
#include "view/leg.h"

namespace kdt::corridor {

/// Times one walker along its route, so that it keeps clear of the traffic and arrives as early as
/// it can. It only ever walks at full speed or stands.
///
/// The route is cut into short cells. The walker's lag is the time at which it would have set out,
/// had it not stood since. That only grows, and the traffic forbids some lags in each cell.
class Timetable {
 public:
  Timetable(std::vector<Point> corners, double start_s, double speed_mps, double radius_m);

  double length_m() const { return distances_m_.back(); }
  const std::vector<Point>& corners() const { return corners_; }
  void avoid(const view::Leg& leg);
  /// By the legs so far. The first step is later than the start only if there is no other way.
  std::vector<WalkStep> steps() const;

 private:
  /// A cell that traffic passes over, or all between two such, and the lags that it allows.
  struct Stretch {
    std::int64_t first_cell;
    std::int64_t end_cell;
    bool is_safe;
    std::vector<view::Span> lags;
  };
  struct Wait {
    double distance_m;
    double lag_s;
  };

  Point place_at(double distance_m) const;
  void avoid_between(const view::Leg& leg, double from_m, double to_m);
  std::vector<Stretch> stretches() const;
  static std::vector<view::Span> earliest_lags(const std::vector<Stretch>& stretches,
                                               view::Span first);
  std::vector<Wait> waits(const std::vector<Stretch>& stretches,
                          std::vector<view::Span> lags) const;

  std::vector<Point> corners_;
  std::vector<double> distances_m_;
  Bounds bounds_;
  double start_s_;
  double speed_mps_;
  std::int64_t cells_;
  double cell_m_;
  /// From a cell's middle, which keeps all of the cell clear.
  double clearance_m_;
  std::map<std::int64_t, std::vector<view::Span>> forbidden_lags_;
};

}  // namespace kdt::corridor
