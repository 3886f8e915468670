#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/stop.h"
#include "htc3d/core/error.h"
#include "inverse/first_htc.h"
#include "jobs/estimate_results.h"
#include "jobs/experiment/setup_cache.h"
#include "jobs/jobs.h"
#include "jobs/uncertainty/one_dimensional_errors.h"
#include "results/temperature_series.h"

namespace htc3d {
namespace {

/// Drops the frames in which the back of the wall may be felt, and returns the time of the last one left.
double drop_late_frames(const Case& a_case, std::vector<View>& views, const FlatWall& shape, double limit,
                        Warnings& warnings) {
  const std::string rule =
      fmt::format("the 1D method's time limit, d^2/(16 alpha) = {:.4g} s for this wall of {:.3g} mm", limit,
                  1e3 * shape.thickness);
  double end = 0;
  for (std::size_t camera = 0; camera < views.size(); ++camera) {
    View& view = views[camera];
    const std::size_t all = view.frames.size();
    const double first = view.film.times()[view.frames.front()];
    std::erase_if(view.frames, [&](std::size_t frame) { return view.film.times()[frame] > limit; });
    const std::string place = a_case.views[camera].film.origin.of("frames");
    if (view.frames.empty())
      throw InputError(
          fmt::format("{}: the first frame to fit, at {:g} s, lies past {}. The wall is not "
                      "semi-infinite; use --method 3d.",
                      place, first, rule));
    if (view.frames.size() < all)
      warnings.push_back(
          fmt::format("the last {} of the {} frames of camera {} lie past {}, and were dropped. The "
                      "3D method can use them.",
                      all - view.frames.size(), all, camera, rule));
    end = std::max(end, view.film.times()[view.frames.back()]);
  }
  return end;
}

void add_wall_doubts(const Case& a_case, const FlatWall& shape, const OneDimensional& fit,
                     Warnings& warnings) {
  if (a_case.time.refine_start)
    warnings.push_back(fmt::format("{}: the 1D method does not fit the start. Use the 3D method for that.",
                                   a_case.time.origin.of("refine_start")));
  if (!a_case.boundaries.empty())
    warnings.emplace_back("the 1D method leaves out every [[boundary]], so near those faces its HTC is off.");
  for (const ViewSettings& view : a_case.views)
    if (view.film.radiation && view.film.radiation->fall.is_given())
      warnings.push_back(
          view.film.origin.of("radiation.paint") +
          ": the 1D method leaves out the fall of the emissivity with the angle. Use the 3D method.");
  if (shape.area_ratio > 1.02)
    warnings.push_back(
        fmt::format("the wetted surface is not flat: it has {:.3g} times its projected area. Where it curves "
                    "within the depth "
                    "that the heat reaches, the 1D method is off by tens of percent, which htc_sigma does "
                    "not hold. Use the 3D "
                    "method.",
                    shape.area_ratio));
  if (fit.unexplained() > 0.01)
    warnings.push_back(
        fmt::format("no HTC explains {:.1f} % of the pixels, which do not warm or cool towards the gas, or "
                    "pass it. They count "
                    "as not seen. Check the region, and the gas and initial temperatures.",
                    100 * fit.unexplained()));
}

std::vector<double> times_to_write(Instants instants, const std::vector<double>& steps, double end) {
  if (instants == Instants::none) return {};
  return instants == Instants::all ? steps : std::vector{0.0, end / 16, end / 4, end / 2, end};
}

void write_wall_temperature(const std::filesystem::path& folder, const Specimen& specimen, double unit,
                            const WallTest& wall, const std::vector<double>& htc,
                            const std::vector<double>& times) {
  TemperatureSeries series(folder, *specimen.mesh_on_root(), unit, 2);
  if (times.empty()) return;
  wall_temperatures(*specimen.mesh_on_root(), specimen.wetted(), specimen.flat_wall(), wall, htc, times,
                    [&](double time, const std::vector<double>& kelvin) { series.add(time, kelvin); });
}

}  // namespace

Summary run_one_dimensional(const Case& a_case, const std::filesystem::path& output,
                            const Communicator& communicator, Progress& progress, SetupCache& cache) {
  Job job({&a_case, 1}, output, estimate_names(), communicator);
  job.summary.one_dimensional = true;
  Warnings& warnings = job.summary.warnings;

  for (const auto& [given, place] :
       {std::pair(a_case.gas.flow.has_value(), a_case.gas.origin.of("flow")),
        {a_case.gas.recovery.kind != Recovery::none, a_case.gas.recovery.origin.table}})
    if (given)
      warnings.push_back(place +
                         ": the 1D method leaves this out, and takes a steady HTC to the gas temperature. "
                         "The 3D method fits it.");

  progress.stage("Reading the mesh and the recordings");
  Specimen& specimen = cache.specimen(a_case, communicator, warnings);
  Experiment experiment = read_experiment(a_case, specimen, warnings, false);
  const FlatWall& shape = specimen.flat_wall();
  const WallTest wall = wall_test(a_case, experiment);
  const double limit = time_limit(shape, wall);
  const double end = drop_late_frames(a_case, experiment.views, shape, limit, warnings);
  const FieldSpace space(specimen.wetted());
  EstimateResults results(job, specimen, space, {&experiment, 1});
  job.record_inputs(specimen, {&experiment, 1}, cache.checksums());

  stop_if_asked(communicator);
  progress.stage("Fitting each pixel as a semi-infinite wall");
  // The solver's steps serve only to condense the frames. The response is that to the gas log itself.
  const SlabTest slab = make_slab(a_case, specimen, experiment.gas, experiment.initial, end);
  const double htc = first_htc(slab, experiment.views, a_case.gas.origin.table, communicator);
  const std::vector<double> steps = slab.schedule(htc, a_case.solver.time_steps).times;
  const Observations observations = observe(experiment, specimen, steps, false);
  const OneDimensional fit(shape, wall, experiment.views, observations, steps, limit, specimen.caster(),
                           communicator);
  Estimate estimate = fit.unexplained() < 1 ? fit.estimate() : Estimate();
  if (std::none_of(estimate.seen.begin(), estimate.seen.end(),
                   [](double seen) { return seen >= least_seen; }))
    throw InputError(
        fmt::format("{}: too few pixels can be fitted to see any part of the surface. Check the "
                    "region, max_angle, and the gas and initial temperatures.",
                    a_case.views.front().film.origin.table));
  propagate_through_wall(with_start_doubt(a_case, experiment), specimen.caster(), experiment, fit, estimate,
                         communicator, warnings);
  add_wall_doubts(a_case, shape, fit, warnings);

  stop_if_asked(communicator);
  progress.stage("Writing the results");
  const std::vector<double> times = times_to_write(a_case.instants.value_or(Instants::few), steps, end);
  return results.write(estimate, {&observations}, [&](const std::filesystem::path& folder) {
    communicator.on_root(
        [&] { write_wall_temperature(folder, specimen, a_case.mesh.unit, wall, estimate.htc, times); });
  });
}

}  // namespace htc3d
