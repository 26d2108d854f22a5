#pragma once

#include <string>

#include "kdt/scene.h"

namespace kdt::traffic {

/// Turns points whose `ground` is a longitude and a latitude into metres around the first of them,
/// which becomes the scene's origin. Throws Error if they are not places at one junction.
void georeference(Scene& scene);

/// Reads a table of pixels and their positions, in metres or degrees, into a scene.
void read_survey(const std::string& path, Scene& scene);

}  // namespace kdt::traffic
