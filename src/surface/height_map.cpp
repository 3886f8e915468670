#include "surface/height_map.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace htc3d {
namespace {

/// Calls `visit(k, height, weight)` for each index k between two known points of a line. The error of linear
/// interpolation grows with the product of the distances to its ends, so the weight is the inverse of that.
template <class Visit>
void bridge(std::size_t first, double first_height, std::size_t last, double last_height, Visit visit) {
  for (std::size_t k = first + 1; k < last; ++k) {
    const auto before = static_cast<double>(k - first), after = static_cast<double>(last - k);
    visit(k, first_height + (last_height - first_height) * before / (before + after), 1 / (before * after));
  }
}

/// Fills the points that have a known one on either side, in their row or in their column.
void bridge_gaps(HeightMap& map) {
  const double aspect = map.dx > 0 && map.dy > 0 ? map.dx / map.dy : 1;
  std::vector<float> row_weights(map.heights.size());
  std::vector<std::optional<std::size_t>> last_in_column(map.nx);
  // Only points that the scan has passed are written, so it never takes a filled one for a known one.
  for (std::size_t j = 0; j < map.ny; ++j) {
    std::optional<std::size_t> last_in_row;
    for (std::size_t i = 0; i < map.nx; ++i) {
      const double here = map.at(i, j);
      if (std::isnan(here)) continue;
      if (last_in_row)
        bridge(*last_in_row, map.at(*last_in_row, j), i, here, [&](std::size_t k, double z, double weight) {
          map.at(k, j) = z;
          row_weights[j * map.nx + k] = static_cast<float>(weight / (aspect * aspect));
        });
      if (const auto last = last_in_column[i])
        bridge(*last, map.at(i, *last), j, here, [&](std::size_t k, double z, double weight) {
          const double row_weight = row_weights[k * map.nx + i];
          map.at(i, k) = row_weight > 0 ? z + (map.at(i, k) - z) * row_weight / (row_weight + weight) : z;
        });
      last_in_row = i;
      last_in_column[i] = j;
    }
  }
}

}  // namespace

double missing_share(const HeightMap& map) {
  const auto missing =
      std::count_if(map.heights.begin(), map.heights.end(), [](double z) { return std::isnan(z); });
  return map.heights.empty() ? 1 : static_cast<double>(missing) / static_cast<double>(map.heights.size());
}

HeightMap fill_holes(HeightMap map) {
  // The second pass reaches the points where a missing row crosses a missing column.
  for (int pass = 0; pass < 2 && missing_share(map) > 0; ++pass) bridge_gaps(map);
  return map;
}

}  // namespace htc3d
