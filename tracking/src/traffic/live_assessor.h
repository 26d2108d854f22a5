#pragma once

#include "kdt/traffic.h"

namespace kdt::traffic {

/// Locates and finds conflicts for a camera, and holds no item back. Positions and hazards are of
/// this instant. An event is known only once it is over anyway, so events come from a second
/// locator and finder that follow a few seconds behind, and are nearly as good as a file's.
std::unique_ptr<TrafficStage> make_live_assessor(const Scene& scene, const ConflictOptions& study);

}  // namespace kdt::traffic
