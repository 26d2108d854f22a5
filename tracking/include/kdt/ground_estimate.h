#pragma once

/// A calibration without a survey, from the cars that a camera sees. See docs/auto-calibration.md.
///
///     kdt::GroundEstimator estimator(scene, {.camera_height_m = 8});
///     kdt::analyse(std::move(footage),
///                  {.scene = scene, .results = [&](auto items) { items.into(estimator); }});
///     scene.calibration = estimator.estimate().calibration;

#include <memory>
#include <optional>

#include "kdt/traffic.h"

namespace kdt {

struct GroundEstimateOptions {
  /// Above the road.
  std::optional<double> camera_height_m;
};

struct GroundEstimate {
  /// Its origin is under the camera, which looks along +y. It has a `scale_error`.
  Calibration calibration;
  double camera_height_m = 0;
  /// Below the horizon.
  double pitch_deg = 0;
  /// From the picture's left to its right.
  double field_of_view_deg = 0;
  /// Those that it rests on.
  int vehicles = 0;
};

class GroundEstimator final : public Sink<TrafficFrame> {
 public:
  /// It uses the scene's size and known lengths. Throws UsageError for a height out of range.
  explicit GroundEstimator(const Scene& scene, const GroundEstimateOptions& options = {});
  ~GroundEstimator() override;

  /// From a tracker, or any stage after it. Those of another view than the first are ignored.
  void push(TrafficFrame item) override;
  /// Whether more traffic would change nothing. Any thread may ask.
  bool has_enough() const;

  /// Throws Error, which says what would help, if the traffic does not determine the ground.
  GroundEstimate estimate() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt
