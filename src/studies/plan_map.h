#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <vector>

#include "mesh/surface.h"
#include "studies/performance.h"

// Fields of different meshes, brought onto one grid in the plan of the duct so that they can be compared.

namespace htc3d {

/// Cells along x and across the duct, numbered row after row. Lengths are in m.
struct PlanGrid {
  std::size_t across = 1;  ///< the lateral axis: y, or z for a plate that stands upright
  double x0 = 0, y0 = 0, dx = 0, dy = 0;
  std::size_t columns = 0, rows = 0;

  [[nodiscard]] std::size_t size() const { return columns * rows; }
  [[nodiscard]] double x(std::size_t column) const { return x0 + (column + 0.5) * dx; }
  [[nodiscard]] double y(std::size_t row) const { return y0 + (row + 0.5) * dy; }
};

/// Tiles a box with cells of about this size, or with larger ones where they would be too many.
PlanGrid plan_grid(const BoundingBox& box, double cell);

/// A field as its mean over the seen wetted area in each cell.
struct PlanMap {
  std::vector<double> area, seen_area;  ///< m2
  std::vector<double> value;            ///< NaN where nothing is seen
  std::vector<double> height;           ///< m, of the surface
};

/// `field` and `seen` are at the surface's corners. The mean of the map is their `seen_average`.
PlanMap to_plan(const PlanGrid& grid, const Surface& surface, double x_offset,
                const std::vector<double>& field, const std::vector<double>& seen);

/// Several runs as one.
struct StitchedMap {
  PlanMap mean;
  std::vector<int> runs;          ///< that see at least half of each cell
  std::vector<double> deviation;  ///< the sample standard deviation of those runs; NaN with fewer than two
  /// The standard deviation of a run's mean over the cells that it shares, as a share of that mean.
  std::optional<double> repeatability;
  std::vector<double> weights;  ///< each run's share in the mean of the whole map
};

/// Averages `count` maps where they overlap, and leaves gaps empty. A window fades out towards its ends, so
/// that a difference between two windows leaves no step. Holds one map at a time, and loads each twice.
StitchedMap stitch(const PlanGrid& grid, std::size_t count, const std::function<PlanMap(std::size_t)>& load);

/// Over the seen wetted area between two places along x; NaN if there is none.
double plan_mean(const PlanGrid& grid, const PlanMap& map,
                 double from = -std::numeric_limits<double>::infinity(),
                 double to = std::numeric_limits<double>::infinity());

/// The means of `values` over the map's seen area in each column; NaN where there are none.
std::vector<double> plan_profile(const PlanGrid& grid, const PlanMap& map, const std::vector<double>& values);

}  // namespace htc3d
