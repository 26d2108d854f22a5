#pragma once

#include <map>

#include "traffic/ground/camera.h"

namespace kdt::traffic {

/// Warns, once, if a calibration makes the usual road user impossibly large, small or fast. That
/// gives away what the points alone do not, such as feet that were taken for metres.
class ScaleCheck final : public Sink<TrafficFrame> {
 public:
  explicit ScaleCheck(WarningHandler warn) : warn_(std::move(warn)) {}

  /// The items come from a calibrated scene's locator.
  void push(TrafficFrame item) override;
  void flush() override;

 private:
  /// Where a road user was first seen whole.
  struct Start {
    double time_s = 0;
    Point foot;
    bool measured = false;
  };

  void measure(const TrackedUser& user, const Camera& camera, double time_s, Start& start);
  void judge();

  WarningHandler warn_;
  std::map<int, Start> starts_;
  std::vector<double> sizes_m_;
  std::vector<double> speeds_kmh_;
  bool judged_ = false;
};

}  // namespace kdt::traffic
