#pragma once

#include <vector>

#include "mesh/surface.h"

namespace htc3d {

struct Average {
  double value = 0;       ///< over the seen wetted area; NaN if there is none
  double seen_share = 0;  ///< of the wetted area
};

/// `field` and `seen` are at the surface's corners.
Average seen_average(const Surface& surface, const std::vector<double>& field,
                     const std::vector<double>& seen);

/// The average across the plate in one strip along x.
struct Strip {
  double x = 0;  ///< m, the strip's middle
  Average average;
};

/// Strips of equal width, about two elements each.
std::vector<Strip> lateral_averages(const Surface& surface, const std::vector<double>& field,
                                    const std::vector<double>& seen);

}  // namespace htc3d
