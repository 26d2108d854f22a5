#pragma once

#include <vector>

#include "discs/disc_mesh.h"

namespace kdt {

/// The curve of a half-edge between two discs, which must start at the larger. Empty if all of it
/// is beyond the reach.
std::vector<Point> boundary_curve(const DiscMesh& discs, int edge, double reach, double tolerance);

/// The curve of a half-edge from a disc to the container.
std::vector<Point> wall_curve(const DiscMesh& discs, int edge, double tolerance);

/// The circle that touches a finite triangle's discs.
Circle empty_circle(const DiscMesh& discs, int triangle);

}  // namespace kdt
