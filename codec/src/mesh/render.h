#pragma once

/// The two ways to draw a colour mesh, at any size.

#include "mesh/colour_mesh.h"

namespace kdt {

/// Blends the colours of each triangle's corners.
Picture interpolate(const ColourMesh& mesh, int width, int height);

/// Stretches the key picture over each triangle, and adds its corners' change of colour since then.
Picture warp(const ColourMesh& mesh, int width, int height);

/// The samples at a pixel, or at the nearest one inside the picture.
Yuv colour_at(const Picture& picture, GridPoint point);

}  // namespace kdt
