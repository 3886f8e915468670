#pragma once

#include "core/progress.h"
#include "inverse/fit.h"
#include "jobs/experiment/experiment.h"

namespace htc3d {

/// One run of a finished fit, with all that went into it.
struct FittedCase {
  const Case& a_case;
  Specimen& specimen;
  const Experiment& experiment;
  double first_htc;  ///< the even HTC that the fit began from
  const FittedRun& fit;
  double recovery = 0;  ///< the mean of the fitted recovery field, in its own unit
};

/// Widens the sigmas by variances of log h and, if there is such a column, of the recovery field in its own
/// unit.
void add_variances(const Fields& variances, Estimate& estimate);

/// Adds each input of [uncertainty] to the estimate's budget and sigmas, through the tangent of the fit.
/// With `solver.monte_carlo`, also fits that many random draws of them.
void propagate_uncertainty(const Fit& fit, const std::vector<FittedCase>& runs, Estimate& estimate,
                           Progress& progress);

}  // namespace htc3d
