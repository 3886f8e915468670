#pragma once

#include "inverse/fit.h"
#include "jobs/job.h"

namespace htc3d {

/// A finished fit's estimate, with the error bars from every source and the comparisons that the report
/// shows. Adds its doubts to the job's warnings. `experiments` is by run. Collective.
Estimate assess(const Fit& fit, Job& job, Specimen& specimen, const std::vector<Experiment>& experiments,
                double first_htc, Progress& progress);

}  // namespace htc3d
