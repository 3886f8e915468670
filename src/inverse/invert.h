#pragma once

#include "conduction/conduction.h"
#include "core/progress.h"
#include "inverse/estimate.h"
#include "inverse/settings.h"
#include "inverse/view.h"

namespace htc3d {

/// Finds the HTC that explains the observations, starting from the even value `start`. Refines the views'
/// cameras, and leaves `conduction` with the temperatures of that HTC.
Estimate invert(Conduction& conduction, Observations& views, const RayCaster& caster, double start,
                const SolverSettings& settings, Progress& progress);

}  // namespace htc3d
