#pragma once

#include <functional>

#include "core/progress.h"
#include "inverse/fit.h"

namespace htc3d {

/// Iterates until the fit converges or reaches `max_iterations`, and hands each state to `keep`.
Estimate invert(Fit& fit, const SolverSettings& settings, const std::function<void(const FitState&)>& keep,
                Progress& progress);

}  // namespace htc3d
