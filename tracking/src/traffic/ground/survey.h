#pragma once

#include <string>

#include "kdt/scene.h"

namespace kdt::traffic {

/// Turns points whose `ground` is a longitude and a latitude into metres around the first of them,
/// which becomes the scene's origin. Throws Error if they are not places at one junction.
void georeference(Scene& scene);

}  // namespace kdt::traffic
