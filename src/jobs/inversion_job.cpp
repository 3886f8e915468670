#include <fmt/format.h>

#include "htc3d/core/error.h"
#include "inverse/first_htc.h"
#include "inverse/samples.h"
#include "inverse/uncertainty/error_bars.h"
#include "jobs/checkpoint.h"
#include "jobs/estimate_results.h"
#include "jobs/experiment/setup_cache.h"
#include "jobs/jobs.h"
#include "jobs/left_out/left_out.h"
#include "jobs/uncertainty/propagation.h"
#include "one_dimensional/one_dimensional.h"
#include "results/temperature.h"

namespace htc3d {
namespace {

/// The conduction on steps that suit an HTC of about `htc`, and the films condensed onto those steps.
Run build_run(Job& job, Specimen& specimen, const Experiment& experiment, double htc, Progress& progress) {
  // The warnings are repeated with the result, but the user may want to stop a long fit for them.
  for (const std::string& warning : job.summary.warnings) progress.stage("  note: " + warning);
  progress.stage("Building the model");
  Schedule schedule = experiment.slab.schedule(htc, job.a_case.solver.time_steps);
  Observations observations = observe(experiment, specimen, schedule.times);
  job.stopwatch.lap("observing");
  Conduction conduction =
      job.conduction(specimen, experiment, resolved_space(specimen, observations), std::move(schedule));
  return {std::move(conduction), std::move(observations), specimen.caster(), job.stopwatch};
}

std::optional<FitState> stored_fit(const Checkpoint& checkpoint, Resume resume) {
  try {
    return resume == Resume::no ? std::nullopt : checkpoint.read();
  } catch (const InputError&) {
    if (resume == Resume::yes) throw;
    return std::nullopt;
  }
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

}  // namespace

Summary run_inversion(const Case& a_case, const std::filesystem::path& output,
                      const Communicator& communicator, Progress& progress, SetupCache& cache,
                      Resume resume) {
  Job job(a_case, output, estimate_names({checkpoint_name}), communicator);

  progress.stage("Reading the mesh and the recordings");
  Specimen& specimen = cache.specimen(a_case, communicator, job.summary.warnings);
  const Experiment experiment = read_experiment(a_case, specimen, job.summary.warnings);
  const double htc = first_htc(experiment.slab, experiment.views, a_case.gas.origin.table, communicator);
  job.record_inputs(specimen, experiment, cache.checksums());
  const Checkpoint checkpoint(a_case, job.summary.inputs, output, communicator);
  const std::optional<FitState> resumed = stored_fit(checkpoint, resume);
  if (resumed) job.summary.resumed_after = resumed->history.size();

  Run run = build_run(job, specimen, experiment, htc, progress);
  EstimateResults results(job, specimen, run.space(), experiment);
  Fit fit(run, {htc, a_case.solver, a_case.time.refine_start, resumed});
  iterate_until_finished(fit, checkpoint, progress);

  Estimate estimate = estimate_of(fit);
  estimate.samples = sample_histories(experiment.views, fit);
  estimate.htc_1d = run.space().from_nodes(corners_to_nodes(
      specimen.wetted(),
      one_dimensional_htc(specimen.flat_wall(), wall_test(a_case, experiment), experiment.views, run)));
  const Case doubted = with_start_doubt(a_case, experiment);
  const FittedCase fitted{doubted, specimen, experiment, htc, fit};
  estimate.radiative_share = radiative_share(fitted, estimate);
  propagate_uncertainty(fitted, estimate, progress);
  account_for_left_out(fitted, estimate, job.summary.warnings);

  progress.stage("Writing the results");
  return results.write(std::move(estimate), run.observations(), [&](const std::filesystem::path& folder) {
    write_temperature(folder, specimen.mesh_on_root(), a_case.mesh.unit, run.conduction(),
                      fit.prediction().sweep, a_case.instants.value_or(Instants::few));
  });
}

}  // namespace htc3d
