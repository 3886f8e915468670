#pragma once

#include "inverse/observations/observation.h"
#include "mesh/field_space.h"

// Where on the wetted surface the pixels lie. All is collective.

namespace htc3d {

/// Each camera's pixels that have a weight, of all ranks, for `seen_shares`. Keeps references to the
/// observations.
std::vector<UsedPixels> used_pixels(const Observations& observations, const PixelValues& weights,
                                    const Communicator& communicator);

/// Adds each used pixel's value to the corners around the point that its centre sees.
std::vector<double> pixels_to_corners(const Observations& observations, const PixelValues& values,
                                      const FieldSpace& space, const Communicator& communicator);

/// Marks the nodes of the edges that the pixels can resolve in two halves: those whose ends each have about
/// `least_pixels` or more around them.
std::vector<bool> resolved_edges(std::span<const Observations> runs, const Surface& wetted,
                                 double least_pixels, const Communicator& communicator);

}  // namespace htc3d
