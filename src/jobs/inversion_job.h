#pragma once

#include "inverse/first_htc.h"
#include "inverse/fit.h"
#include "jobs/checkpoint.h"
#include "jobs/job.h"
#include "jobs/jobs.h"

// The main job and its steps, for the library's public functions. All that takes ranks or a job is
// collective.

namespace htc3d {

struct InversionResults {
  Summary summary;
  Surface surface;  ///< of the estimate's fields
};

/// Does the work of `run_inversion`. Without an `output` it writes nothing.
InversionResults invert_runs(std::span<const Case> cases, const std::optional<std::filesystem::path>& output,
                             const Communicator& communicator, Progress& progress, SetupCache& cache,
                             Resume resume);

std::vector<Experiment> read_experiments(Job& job, Specimen& specimen);

FirstGuess guess_fields(Job& job, const std::vector<Experiment>& experiments);

/// Each run's conduction on steps that suit the first guess, and its films condensed onto those steps.
std::vector<Run> build_runs(Job& job, Specimen& specimen, const std::vector<Experiment>& experiments,
                            const FirstGuess& guess, Progress& progress);

Fit::Options fit_options(std::span<const Case> cases, const FirstGuess& guess,
                         std::optional<FitState> resumed);

void iterate_until_finished(Fit& fit, const Checkpoint& checkpoint, Progress& progress);

}  // namespace htc3d
