#include "cases/job_parts.h"
#include "cases/jobs.h"
#include "core/files.h"
#include "inverse/invert.h"
#include "inverse/start.h"
#include "results/doubts.h"
#include "results/estimate_files.h"
#include "results/run_report.h"
#include "results/temperature.h"

namespace htc3d {

Summary run_inversion(const Case& test, const std::filesystem::path& output, const Communicator& communicator,
                      Progress& progress) {
  const Clock::time_point began = Clock::now();
  Summary summary{.ranks = communicator.size(), .warnings = test.warnings};

  progress.stage("Reading the mesh and the recordings");
  Specimen specimen = read_specimen(test, communicator, summary.warnings);
  const RayCaster caster(specimen.mesh, specimen.wetted_faces, specimen.wetted);
  const Experiment experiment = read_experiment(test, specimen, caster, communicator, summary.warnings);
  std::optional<Truth> truth;
  if (!test.truth.empty())
    communicator.agree([&] { truth.emplace(test.truth, specimen.wetted, test.mesh.unit); });
  const auto inputs = input_files(test, experiment.shots);
  check_output(output,
               {"surface.vtu", "temperature.pvd", "temperature", "summary.json", "profile.csv", "history.csv",
                "case.toml", "view.py", "report.html", "figures"},
               inputs, communicator);
  summary.setup = summarise(test, specimen, experiment);
  summary.inputs = checksums(inputs, communicator);
  const double start = communicator.agree(
      [&] { return starting_htc(experiment.slab, experiment.shots, test.gas.origin.table); });

  progress.stage("Building the model");
  const Discretisation discretisation = distribute(specimen, test.solver.degree, communicator);
  Conduction conduction(discretisation, specimen.wetted, specimen.solid, test.wall,
                        experiment.slab.schedule(start, test.solver.time_steps));
  Observations views = observe(experiment, caster, conduction.times(), communicator);

  progress.stage("Fitting the HTC");
  summary.estimate = invert(conduction, views, caster, start, test.solver, progress);
  add_doubts(*summary.estimate, test.solver, summary.warnings);
  summary.htc = seen_average(specimen.wetted, summary.estimate->htc, summary.estimate->seen);
  summary.averages = range_averages(specimen.wetted, *summary.estimate, test.flow, summary.warnings);
  if (truth) summary.truth = truth->compare(*summary.estimate);

  progress.stage("Writing the results");
  write_staged(output, communicator, [&](const std::filesystem::path& folder) {
    write_temperature(folder, specimen.mesh, test.mesh.unit, conduction);
    record_solve(summary, conduction, began);
    communicator.on_root([&] {
      write_estimate(folder, specimen.wetted, test.mesh.unit, *summary.estimate, test.flow,
                     truth ? truth->arrays(*summary.estimate) : std::vector<CornerArray>());
      write_report(folder, summary, specimen.wetted, test.mesh.unit,
                   make_overlays(experiment.shots, views, caster, experiment.end), truth);
      write_file(folder / "case.toml", format_case(resolved(test, experiment), output));
      write_file(folder / "summary.json", to_json(summary));
    });
  });
  return summary;
}

}  // namespace htc3d
