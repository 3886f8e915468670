#pragma once

#include "inverse/run.h"

namespace htc3d {

/// Checks the adjoint gradient of the misfit along one random direction, from an uneven HTC near `htc`. What
/// is left of the misfit's change after its linear part must fall with the square of the step; returns the
/// least order seen as the step is halved.
double taylor_order(Run& run, double htc, bool with_recovery = false);

}  // namespace htc3d
