#include "jobs/inversion_job.h"

#include <fmt/format.h>

#include "htc3d/core/error.h"
#include "jobs/assessment.h"
#include "jobs/estimate_results.h"
#include "jobs/experiment/setup_cache.h"
#include "jobs/experiment/several_runs.h"
#include "results/temperature.h"

namespace htc3d {
namespace {

std::vector<std::string> output_names(std::size_t runs) {
  std::vector<std::string> names{checkpoint_name};
  for (std::size_t run = 1; run < runs; ++run) names.push_back(resolved_case_name(run));
  return estimate_names(names);
}

std::optional<FitState> stored_fit(const Checkpoint& checkpoint, Resume resume) {
  try {
    return resume == Resume::no ? std::nullopt : checkpoint.read();
  } catch (const InputError&) {
    if (resume == Resume::yes) throw;
    return std::nullopt;
  }
}

}  // namespace

std::vector<Experiment> read_experiments(Job& job, Specimen& specimen) {
  std::vector<Experiment> experiments;
  for (const Case& a_case : job.cases)
    experiments.push_back(read_experiment(a_case, specimen, job.summary.warnings));
  return experiments;
}

FirstGuess guess_fields(Job& job, const std::vector<Experiment>& experiments) {
  std::vector<FilmedSlab> slabs;
  slabs.reserve(experiments.size());
  for (const Experiment& experiment : experiments)
    slabs.push_back({&experiment.slab, &experiment.views, job.cases[slabs.size()].gas.origin.table});
  const FirstGuess guess = first_guess(slabs, job.communicator);
  if (job.a_case.gas.recovery.kind != Recovery::none && !guess.recovery)
    job.summary.warnings.push_back(
        job.a_case.gas.recovery.origin.of("coolant") +
        ": the coolant is as warm as the gas, so the film holds no effectiveness, and only the HTC is "
        "fitted. For both, add a run with another coolant temperature: htc3d invert A.toml B.toml.");
  return guess;
}

std::vector<Run> build_runs(Job& job, Specimen& specimen, const std::vector<Experiment>& experiments,
                            const FirstGuess& guess, Progress& progress) {
  // The warnings are repeated with the result, but the user may want to stop a long fit for them.
  job.drop_repeated_warnings();
  for (const std::string& warning : job.summary.warnings) progress.stage("  note: " + warning);
  progress.stage("Building the model");
  std::vector<Schedule> schedules;
  std::vector<Observations> observations;
  for (const Experiment& experiment : experiments) {
    schedules.push_back(root_schedule(experiment.slab, guess.htc,
                                      job.cases[schedules.size()].solver.time_steps, Accuracy::fit,
                                      job.communicator));
    observations.push_back(observe(experiment, specimen, schedules.back().times));
  }
  job.stopwatch.lap("observing");
  const FieldSpace space = resolved_space(specimen, observations);
  std::vector<Run> runs;
  runs.reserve(experiments.size());
  for (std::size_t run = 0; run < experiments.size(); ++run)
    runs.emplace_back(job.conduction(specimen, experiments[run], space, std::move(schedules[run]), run),
                      std::move(observations[run]), specimen.caster(), job.stopwatch, guess.recovery_unit);
  return runs;
}

Fit::Options fit_options(std::span<const Case> cases, const FirstGuess& guess,
                         std::optional<FitState> resumed) {
  Fit::Options options{.first_htc = guess.htc,
                       .solver = cases.front().solver,
                       .resumed = std::move(resumed),
                       .first_recovery = guess.recovery};
  for (const Case& a_case : cases) options.refine_start.push_back(a_case.time.refine_start);
  return options;
}

void iterate_until_finished(Fit& fit, const Checkpoint& checkpoint, Progress& progress) {
  progress.stage(fit.history().empty()
                     ? "Fitting the HTC"
                     : fmt::format("Fitting the HTC, resumed after iteration {}", fit.history().size()));
  while (!fit.finished()) {
    const Iteration now = fit.iterate();
    checkpoint.write(fit.state());
    fit.run().stopwatch().lap("writing");
    progress.iteration(now.number, now.residual_rms, fit.share_done());
  }
}

InversionResults invert_runs(std::span<const Case> cases, const std::optional<std::filesystem::path>& output,
                             const Communicator& communicator, Progress& progress, SetupCache& cache,
                             Resume resume) {
  Job job(cases, output, output_names(cases.size()), communicator);
  check_runs_match(cases, cache.checksums(), communicator, job.summary.warnings);

  progress.stage("Reading the mesh and the recordings");
  Specimen& specimen = cache.specimen(job.a_case, communicator, job.summary.warnings);
  const std::vector<Experiment> experiments = read_experiments(job, specimen);
  const FirstGuess guess = guess_fields(job, experiments);
  job.record_inputs(specimen, experiments, cache.checksums());
  const Checkpoint checkpoint(cases, job.summary.inputs, output, communicator);
  const Fit::Options options = fit_options(cases, guess, stored_fit(checkpoint, resume));
  if (options.resumed) job.summary.resumed_after = options.resumed->history.size();

  std::vector<Run> runs = build_runs(job, specimen, experiments, guess, progress);
  EstimateResults results(job, specimen, runs.front().space(), experiments);
  Fit fit(runs, options);
  iterate_until_finished(fit, checkpoint, progress);
  Estimate estimate = assess(fit, job, specimen, experiments, guess.htc, progress);

  progress.stage("Writing the results");
  std::vector<const Observations*> observations;
  observations.reserve(runs.size());
  for (const Run& run : runs) observations.push_back(&run.observations());
  Summary summary =
      results.write(std::move(estimate), observations, [&](const std::filesystem::path& folder) {
        write_temperature(folder, specimen.mesh_on_root(), job.a_case.mesh.unit, runs.front().conduction(),
                          fit.runs().front().prediction().sweep, job.a_case.instants.value_or(Instants::few));
      });
  return {std::move(summary), runs.front().space().surface()};
}

Summary run_inversion(std::span<const Case> cases, const std::filesystem::path& output,
                      const Communicator& communicator, Progress& progress, SetupCache& cache,
                      Resume resume) {
  return invert_runs(cases, output, communicator, progress, cache, resume).summary;
}

Summary run_inversion(const Case& a_case, const std::filesystem::path& output,
                      const Communicator& communicator, Progress& progress, SetupCache& cache,
                      Resume resume) {
  return run_inversion(std::span(&a_case, 1), output, communicator, progress, cache, resume);
}

}  // namespace htc3d
