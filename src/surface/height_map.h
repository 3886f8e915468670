#pragma once

#include <cstddef>
#include <vector>

namespace htc3d {

/// Heights on a regular grid, with the flow along +x. Heights and spacings are in one and the same unit.
struct HeightMap {
  std::size_t nx = 0, ny = 0;
  double dx = 0, dy = 0;        ///< 0 where the spacing is not known in the unit of the heights
  std::vector<double> heights;  ///< x runs fastest; NaN where a point is missing
  bool in_metres = false;       ///< otherwise the unit is not known

  [[nodiscard]] double& at(std::size_t i, std::size_t j) { return heights[j * nx + i]; }
  [[nodiscard]] double at(std::size_t i, std::size_t j) const { return heights[j * nx + i]; }
};

/// The share of the points that are missing.
double missing_share(const HeightMap& map);

inline constexpr int highest_form_degree = 12;

/// The map less the polynomial in x and y of this total degree that fits its measured points best.
/// Degree 0 removes the mean, and 1 a plane.
HeightMap remove_form(HeightMap map, int degree);

/// Interpolates across each hole from its rim, along x and y, which is exact for a plane. Points outside the
/// outline of the scan, such as the corners of a round one, stay missing.
HeightMap fill_holes(HeightMap map);

}  // namespace htc3d
