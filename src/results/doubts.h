#pragma once

#include "core/diagnostics.h"
#include "inverse/estimate.h"
#include "inverse/settings.h"

namespace htc3d {

/// Adds a warning for each reason to doubt a fit.
void add_doubts(const Estimate& estimate, const SolverSettings& settings, Warnings& warnings);

}  // namespace htc3d
