#include "jobs/direct_job.h"

#include "core/files.h"
#include "jobs/htc_field.h"
#include "jobs/jobs.h"
#include "results/paraview.h"
#include "results/temperature.h"
#include "results/vtk_files.h"

namespace htc3d {
namespace {

/// The recordings are opened only for what the case leaves to them.
Experiment read_what_is_needed(const Case& a_case, Specimen& specimen, Warnings& warnings) {
  const bool follows_patch = a_case.wall.source == WallSettings::Source::patch;
  if (a_case.views.empty() || (a_case.time.end && a_case.initial_temperature && !follows_patch))
    return read_without_cameras(a_case, specimen, warnings);
  Case whole = a_case;  // the solve may outlast the film
  whole.time = {};
  Experiment filmed = read_experiment(whole, specimen, warnings);
  whole.time.end = a_case.time.end.value_or(filmed.end);
  whole.initial_temperature = filmed.initial.mean();
  Warnings repeated;
  Experiment experiment = read_without_cameras(whole, specimen, repeated);
  experiment.initial = filmed.initial;
  experiment.slab = make_slab(whole, specimen, experiment.gas, filmed.initial, experiment.end);
  if (follows_patch) {
    experiment.surroundings = filmed.surroundings;
    if (experiment.end > filmed.end * (1 + 1e-6))
      warnings.push_back(a_case.wall.origin.of("radiation.surroundings") +
                         ": the solve outlasts the film, after which the patch keeps its last temperature.");
  }
  experiment.views = std::move(filmed.views);
  return experiment;
}

}  // namespace

DirectCase::DirectCase(Job& job, Progress& progress)
    : job_(job),
      specimen_(read_specimen(progress)),
      space_(specimen_.space(std::vector(specimen_.wetted().nodes.size(), true))),
      experiment_(read_what_is_needed(job.a_case, specimen_, job.summary.warnings)) {}

Specimen& DirectCase::read_specimen(Progress& progress) {
  progress.stage("Reading the case's files");
  return cache_.specimen(job_.a_case, job_.communicator, job_.summary.warnings);
}

DirectCase::Solution DirectCase::solve(const Convection& convection, Progress& progress) {
  progress.stage("Solving");
  const Average mean = seen_average(space_.surface(), convection.htc, std::vector(space_.size(), 1.0));
  job_.summary.htc = mean;
  Conduction conduction =
      job_.conduction(specimen_, experiment_, space_,
                      root_schedule(experiment_.slab, mean.value, job_.a_case.solver.time_steps,
                                    Accuracy::reference, job_.communicator));
  Sweep sweep = conduction.direct(convection, 1e-5);
  return {std::move(conduction), std::move(sweep)};
}

Summary run_direct(const Case& a_case, const std::string& htc, const std::filesystem::path& output,
                   const Communicator& communicator, Progress& progress, const std::string& recovery) {
  Job job({&a_case, 1}, output, solution_names(), communicator);
  Summary& summary = job.summary;

  DirectCase direct(job, progress);
  const FieldSpace& space = direct.space();
  const Surface& wetted = space.surface();
  const std::vector<double> field =
      communicator.agree([&] { return htc_field(htc, space, a_case.mesh.unit, ZeroHtc::allowed); });
  const CornerArray second =
      communicator.agree([&] { return recovery_field(recovery, htc, a_case, space, summary.warnings); });
  job.record_inputs(direct.specimen(), {&direct.experiment(), 1}, direct.checksums(),
                    field_files(htc, recovery));

  const DirectCase::Solution solution = direct.solve({field, second.values}, progress);
  std::vector<double> last(wetted.corner_count);
  for (std::size_t corner = 0; corner < last.size(); ++corner)
    last[corner] = solution.sweep.surface[space.nodes()[corner]].back();
  summary.surface_temperature = seen_average(wetted, last, std::vector(last.size(), 1.0)).value;

  progress.stage("Writing the results");
  job.output.write([&](const std::filesystem::path& folder) {
    write_temperature(folder, direct.specimen().mesh_on_root(), a_case.mesh.unit, solution.conduction,
                      solution.sweep, a_case.instants.value_or(Instants::many));
    summary.seconds = job.stopwatch.seconds();
    communicator.on_root([&] {
      std::vector<CornerArray> arrays{{"htc", "W/(m2 K)", field}, {"temperature", "K", last}};
      if (!second.values.empty()) arrays.push_back(second);
      write_surface(folder / "surface.vtu", wetted, a_case.mesh.unit, arrays);
      write_paraview_script(folder, wetted, a_case.gas.direction);
      write_file(folder / "summary.json", to_json(summary));
    });
  });
  return summary;
}

}  // namespace htc3d
