#pragma once

#include "kdt/frame.h"
#include "kinetic/delaunay.h"

namespace kdt {

/// Draws the edges and vertices of a mesh that was made for a picture of the given size.
void draw_wireframe(const GridDelaunay& mesh, int mesh_width, int mesh_height, Picture& picture);

}  // namespace kdt
