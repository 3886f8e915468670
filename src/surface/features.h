#pragma once

#include <optional>
#include <vector>

#include "surface/height_map.h"

namespace htc3d {

/// The plane from which the roughness elements of a levelled map rise.
struct BasePlane {
  double height = 0;              ///< at the first point
  double rise_x = 0, rise_y = 0;  ///< from one point to the next
  bool is_floor = false;          ///< a good part of the map lies in it, as on a plate with spheres

  [[nodiscard]] double at(std::size_t i, std::size_t j) const {
    return height + rise_x * static_cast<double>(i) + rise_y * static_cast<double>(j);
  }
};

/// The commonest height of a map that spans `lowest` to `highest`. A plane fitted to a floor with scattered
/// elements leans towards them, so levelling tilts the floor: `may_tilt` lets the base follow it.
BasePlane find_base_plane(const HeightMap& map, double lowest, double highest, bool may_tilt);

/// The heights of the `count` highest peaks, or with `sign` -1 the depths of the deepest valleys, in falling
/// order; fewer if there are no more. A peak counts if every path to a higher one descends by `prominence`.
std::vector<double> highest_peaks(const HeightMap& map, double sign, double prominence, std::size_t count);

/// The least lag, in points, at which the autocorrelation of a slice along x about its own mean falls to
/// `level`. Slices that vary by no more than `flat`, or have under half the points of the fullest, are left
/// out.
std::optional<double> correlation_lag(const HeightMap& map, double level, double flat);

}  // namespace htc3d
