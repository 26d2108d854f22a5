#pragma once

#include <map>

#include "cli/context.h"
#include "kdt/traffic.h"

namespace kdt::overlay {

/// Prints a line of JSON for each conflict: at once when its TTC turns red, and otherwise when the
/// encounter is over.
class Alerts final : public Sink<TrafficFrame> {
 public:
  Alerts(const cli::Context& context, const Scene& scene, double ttc_s)
      : context_(context), calibrated_(scene.calibration), ttc_s_(ttc_s) {}

  void push(TrafficFrame item) override;

 private:
  void print(const Conflict& conflict) const;

  const cli::Context& context_;
  bool calibrated_;
  double ttc_s_;
  /// When each pair was last red.
  std::map<UserPair, double> announced_;
};

}  // namespace kdt::overlay
