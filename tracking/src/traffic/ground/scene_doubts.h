#pragma once

/// The usual mistakes in a scene that show without fitting it. Each is a sentence.
/// tools/pages/calibrate-checks.js says the same of a view, and a test holds the two equal.

#include "kdt/scene.h"

namespace kdt::traffic {

/// A view of impossible width, upside down, or mirrored although its axes are east and north.
std::vector<std::string> doubts_about_view(const Scene& scene, const Calibration& calibration);

/// Lines and polygons that cover nothing of the picture.
std::vector<std::string> doubts_about_marks(const Scene& scene);

}  // namespace kdt::traffic
