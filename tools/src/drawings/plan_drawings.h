#pragma once

#include "drawings/site_drawing.h"
#include "kdt/corridor.h"
#include "kdt/regions.h"
#include "kdt/swarm.h"

namespace kdt::drawings {

Drawing swarm_drawing(const std::string& name, std::span<const SwarmDisc> discs,
                      const SwarmOptions& options, const SwarmPlan& plan);

Drawing corridor_drawing(const std::string& name, std::span<const Walker> walkers,
                         const CorridorOptions& options, std::span<const Walk> walks,
                         Traffic traffic);

/// Advances the regions from time 0 to `at_s`, and draws them on the way.
Drawing regions_drawing(const std::string& name, std::span<const NamedPoint> points,
                        std::array<Point, 2> box, double at_s, EffectiveRegions& regions);

}  // namespace kdt::drawings
