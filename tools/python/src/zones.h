#pragma once

#include <string>
#include <vector>

#include "kdt/zones.h"
#include "topics.h"

namespace kdt::python {

/// Keeps all that a ZoneWatch finds. It must stay where it is.
class ZoneTables {
 public:
  ZoneTables(const Scene& scene, bool in_pixels, std::optional<double> pixels_per_metre = {});
  ZoneTables(const ZoneTables&) = delete;
  ZoneTables& operator=(const ZoneTables&) = delete;

  ZoneWatch& watch() { return watch_; }
  /// Ends the visits, and gives them, the queues and the incidents. This needs the GIL.
  nb::tuple finish();

 private:
  std::vector<Zone> zones_;
  bool in_pixels_;
  std::vector<ZoneVisit> visits_;
  std::vector<ZoneQueue> queues_;
  std::vector<Incident> incidents_;
  ZoneWatch watch_;
};

}  // namespace kdt::python
