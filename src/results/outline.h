#pragma once

#include <array>
#include <vector>

#include "mesh/surface.h"

// Lines on a surface that show its shape from above. Some may lie under an overhang.

namespace htc3d {

using Segment = std::array<Vector3, 2>;

/// Sharp edges, the seams of a field's surface, and the rims at which the surface turns away from `up`.
std::vector<Segment> edge_lines(const Surface& surface, const Vector3& up);

/// Where the surface passes through this height along `up`.
std::vector<Segment> contour_lines(const Surface& surface, const Vector3& up, double height);

}  // namespace htc3d
