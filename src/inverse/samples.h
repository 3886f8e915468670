#pragma once

#include "inverse/fitted_run.h"

namespace htc3d {

/// Adds to a fitted history the zero that the fit gives its pixel.
void add_zero(SampleHistory& sample, const FreeZero& zero);

/// A few usable pixels of each view, from the least heated to the most, with what they measured at up to 60
/// of the fitted frames, and what the fit gives for them. Collective.
std::vector<SampleHistory> sample_histories(const std::vector<View>& views, const FittedRun& fit);

}  // namespace htc3d
