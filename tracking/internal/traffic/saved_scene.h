#pragma once

#include "kdt/scene.h"

namespace kdt {

/// As parse_scene(), but fits no calibration to points that come without one, and so needs no
/// solver. It suits a scene that tracks were stored with.
Scene parse_saved_scene(const std::string& text, const std::string& name,
                        const WarningHandler& warn = {});

/// Warns of the usual mistakes that show without fitting the scene's points.
void warn_of_mistakes(const Scene& scene, const std::string& name, const WarningHandler& warn);

}  // namespace kdt
