#include "jobs/assessment.h"

#include "cases/uncertain_inputs.h"
#include "inverse/samples.h"
#include "inverse/uncertainty/error_bars.h"
#include "jobs/experiment/several_runs.h"
#include "jobs/left_out/left_out.h"
#include "one_dimensional/one_dimensional.h"

namespace htc3d {
namespace {

/// Adds a run's sample histories, and its HTC by the 1D method where no earlier run gave one.
void add_comparisons(const FittedCase& fitted, std::size_t first_camera, Estimate& estimate) {
  const Run& run = fitted.fit.run();
  for (SampleHistory& sample : sample_histories(fitted.experiment.views, fitted.fit))
    estimate.samples.emplace_back(std::move(sample)).camera += first_camera;
  const std::vector<double> htc = run.space().from_nodes(corners_to_nodes(
      fitted.specimen.wetted(),
      one_dimensional_htc(fitted.specimen.flat_wall(), wall_test(fitted.a_case, fitted.experiment),
                          fitted.experiment.views, run)));
  estimate.htc_1d.resize(htc.size(), NAN);
  for (std::size_t corner = 0; corner < htc.size(); ++corner)
    if (std::isnan(estimate.htc_1d[corner])) estimate.htc_1d[corner] = htc[corner];
}

}  // namespace

Estimate assess(const Fit& fit, Job& job, Specimen& specimen, const std::vector<Experiment>& experiments,
                double first_htc, Progress& progress) {
  Estimate estimate = estimate_of(fit);
  double recovery = 0;
  if (estimate.recovery) {
    estimate.recovery->is_effectiveness = job.a_case.gas.recovery.kind == Recovery::effectiveness;
    recovery = seen_average(fit.run().space().surface(), estimate.recovery->values, estimate.seen).value;
  }
  std::vector<Case> doubted = with_shared_inputs({job.cases.begin(), job.cases.end()});
  std::vector<FittedCase> runs;
  for (std::size_t run = 0, camera = 0; run < doubted.size(); camera += doubted[run++].views.size()) {
    doubted[run] = with_start_doubt(doubted[run], experiments[run]);
    runs.push_back({doubted[run], specimen, experiments[run], first_htc, fit.runs()[run], recovery});
    add_comparisons(runs.back(), camera, estimate);
  }
  estimate.radiative_share = radiative_share(runs.front(), estimate);
  propagate_uncertainty(fit, runs, estimate, progress);
  account_for_left_out(runs, estimate, job.summary.warnings);
  if (estimate.converged) doubt_agreement(job.cases, estimate.runs, job.summary.warnings);
  return estimate;
}

}  // namespace htc3d
