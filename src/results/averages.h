#pragma once

#include <optional>
#include <vector>

#include "core/diagnostics.h"
#include "inverse/estimate.h"
#include "mesh/direction.h"
#include "mesh/surface.h"
#include "results/flow.h"

// A mean on wetted area is the integral of a field over the seen surface, divided by that surface's area.
// A mean on projected area is its integral over all the surface above an area in plan, divided by that area.

namespace htc3d {

struct Average {
  double value = 0;       ///< over the seen wetted area; NaN if there is none
  double seen_share = 0;  ///< of the wetted area
};

/// `field` and `seen` are at the surface's corners. Where the field is NaN, it counts as not seen.
Average seen_average(const Surface& surface, const std::vector<double>& field,
                     const std::vector<double>& seen);

/// The average across the plate in one strip along the flow.
struct Strip {
  double x = 0;  ///< m, the strip's middle, from the mesh's origin along the flow
  Average average;
  double width = 0;  ///< m
  double area = 0;   ///< m2, wetted
  /// Of the band of about two elements that holds the strip, since a steep flank has next to no plan of its
  /// own. From the first to the last place seen across it. Hidden flanks between them pass heat too, so
  /// they count. NaN where there is no plan, as in a closed duct.
  double projected = 0;
  double area_ratio = 0;  ///< wetted over plan area, between the same places
};

/// Strips of equal width: a quarter of an element on a short plate, and up to one on a long plate.
std::vector<Strip> lateral_averages(const Surface& surface, const std::vector<double>& field,
                                    const std::vector<double>& seen, const Direction& direction = {});

/// The mean of the lateral means over a range of x, without the strips in which nothing is seen.
struct RangeAverage {
  double from = 0, to = 0;           ///< m, the part of the range that the surface has
  double wetted = 0, projected = 0;  ///< NaN if nothing is seen
  double seen_share = 0;             ///< of the wetted area in the range
  double recovery = 0;               ///< like `wetted`, of the estimate's second field if it has one
};

struct Averages {
  RangeAverage global;
  std::optional<RangeAverage> developed;  ///< if the flow states that range
};

Averages range_averages(const std::vector<Strip>& strips, const std::optional<Flow>& flow);

/// The same for a fit, with a warning if the surface faces the flow, or little of the developed range is
/// seen.
Averages range_averages(const Surface& surface, const Estimate& estimate, const std::optional<Flow>& flow,
                        const Direction& direction, Warnings& warnings);

/// An InputError if the flow's developed range misses the surface.
void check_developed_range(const Surface& surface, const std::optional<Flow>& flow,
                           const Direction& direction = {});

}  // namespace htc3d
