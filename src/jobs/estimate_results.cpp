#include "jobs/estimate_results.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/files.h"
#include "core/rank_messages.h"
#include "jobs/experiment/camera_pose.h"
#include "jobs/htc_field.h"
#include "results/doubts.h"
#include "results/estimate_files.h"
#include "results/paraview.h"
#include "results/run_report.h"

namespace htc3d {
namespace {

/// The case with the values that were taken from its recordings written in.
Case resolved(Case a_case, const Experiment& experiment) {
  a_case.time.end = experiment.end;
  // Without an end these may lie past the last frame, but with one they may not.
  if (a_case.time.fit_to) a_case.time.fit_to = std::min(*a_case.time.fit_to, experiment.end);
  for (double& instant : a_case.time.fit_instants) instant = std::min(instant, experiment.end);
  // A measured initial temperature shares the camera's errors, and a stated one does not.
  if (experiment.initial.is_even() &&
      std::none_of(a_case.uncertainty.begin(), a_case.uncertainty.end(),
                   [](const UncertainInput& input) { return input.key.starts_with("camera."); }))
    a_case.initial_temperature = experiment.initial.mean();
  for (std::size_t index = 0; index < experiment.views.size(); ++index) {
    CameraSettings& camera = a_case.views[index].camera;
    const View& view = experiment.views[index];
    camera.max_angle = view.optics.max_angle;
    // Without a focal length the principal point may be fitted, and stating it would fix it.
    if (camera.focal_length) camera.principal_point = view.pose.camera.principal_point;
  }
  return a_case;
}

}  // namespace

std::string resolved_case_name(std::size_t run) {
  return run == 0 ? "case.toml" : fmt::format("case-{}.toml", run);
}

std::vector<std::string> estimate_names(const std::vector<std::string>& more) {
  std::vector<std::string> names = solution_names();
  names.insert(names.end(), {"profile.csv", "history.csv", "case.toml", "report.html"});
  names.emplace_back(
      "figures/@(@(htc|nusselt|error)?(-profile)|htc-sigma|1d-difference|1d-profile|residual|radiative-share|"
      "@(effectiveness|recovery-offset)?(-sigma|-profile|-error)|"
      "budget|convergence|@(histories|history-residuals)?(-+([0-9]))|@(camera|motion)-+([0-9])).@(svg|csv)");
  names.insert(names.end(), more.begin(), more.end());
  return names;
}

EstimateResults::EstimateResults(Job& job, const Specimen& specimen, const FieldSpace& space,
                                 std::span<const Experiment> experiments)
    : job_(job), specimen_(specimen), surface_(space.surface()), experiments_(experiments) {
  const Case& a_case = job.a_case;
  if (!a_case.truth.empty())
    truth_.emplace(a_case.truth, space, a_case.mesh.unit, job.communicator,
                   recovery_name(a_case.gas.recovery.kind));
}

void EstimateResults::write_runs(const std::filesystem::path& folder,
                                 const std::vector<const Observations*>& observations) const {
  const double unit = job_.a_case.mesh.unit;
  std::vector<Overlay> overlays;
  for (std::size_t run = 0; run < experiments_.size(); ++run) {
    const Experiment& experiment = experiments_[run];
    write_found_marks(folder, experiment.views, unit, overlays.size());
    for (Overlay& overlay : make_overlays(experiment.views, *observations[run], specimen_.caster(),
                                          experiment.end, overlays.size()))
      overlays.push_back(std::move(overlay));
    write_file(folder / resolved_case_name(run),
               (job_.summary.one_dimensional ? "# These results are those of --method 1d.\n" : "") +
                   format_case(resolved(job_.cases[run], experiment), job_.folder));
  }
  write_report(folder, job_.summary, surface_, unit, overlays, truth_);
}

Summary EstimateResults::write(Estimate estimate, const std::vector<const Observations*>& observations,
                               const std::function<void(const std::filesystem::path&)>& write_temperature) {
  const Case& a_case = job_.a_case;
  const Surface& wetted = surface_;
  Summary& summary = job_.summary;
  if (a_case.solver.monte_carlo > 0 && a_case.uncertainty.empty())
    summary.warnings.emplace_back(
        "solver.monte_carlo has nothing to draw. List the uncertain inputs under [uncertainty].");
  add_doubts(estimate, a_case.solver, summary.warnings);
  job_.drop_repeated_warnings();
  summary.htc = seen_average(wetted, estimate.htc, estimate.seen);
  if (estimate.recovery)
    summary.recovery = seen_average(wetted, estimate.recovery->values, estimate.seen).value;
  summary.averages = range_averages(wetted, estimate, a_case.flow, a_case.gas.direction, summary.warnings);
  if (truth_) summary.truth = truth_->compare(estimate);
  summary.estimate = std::move(estimate);

  job_.output.write([&](const std::filesystem::path& folder) {
    write_temperature(folder);
    job_.stopwatch.lap("writing");
    summary.times = job_.stopwatch.laps();
    summary.seconds = job_.stopwatch.seconds();
    // The last rank encodes the fields while the first draws the report.
    const Communicator& ranks = job_.communicator;
    const int last = ranks.size() - 1;
    EstimateFiles files;
    ranks.agree([&] {
      if (ranks.is_root()) write_runs(folder, observations);
      if (ranks.rank() == last)
        files =
            encode_estimate(wetted, a_case.mesh.unit, *summary.estimate, a_case.flow, a_case.gas.direction,
                            truth_ ? truth_->arrays(*summary.estimate) : std::vector<CornerArray>());
    });
    if (last > 0 && ranks.rank() == last)
      send(Message().put(files.surface, files.profile, files.history), 0, ranks);
    if (last > 0 && ranks.is_root()) receive(last, ranks).take(files.surface, files.profile, files.history);
    ranks.on_root([&] {
      files.write(folder);
      write_paraview_script(folder, wetted, a_case.gas.direction);
      write_file(folder / "summary.json", to_json(summary));
    });
  });
  return summary;
}

}  // namespace htc3d
