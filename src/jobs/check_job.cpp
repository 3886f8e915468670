#include <fmt/format.h>

#include <algorithm>

#include "core/files.h"
#include "drawing/plot.h"
#include "htc3d/core/error.h"
#include "inverse/first_htc.h"
#include "inverse/taylor_test.h"
#include "jobs/experiment/camera_pose.h"
#include "jobs/experiment/film_start.h"
#include "jobs/experiment/setup_cache.h"
#include "jobs/job.h"
#include "jobs/jobs.h"
#include "results/overlay.h"

namespace htc3d {
namespace {

Plot start_plot(const View& view, const Experiment& experiment, const Surface& wetted) {
  constexpr double zero_celsius = 273.15, shown_before = 0.25,
                   close = 0.05;  // the last two in lengths of the test
  constexpr int most = 80;
  const double end = experiment.end;
  Series plate{"plate, mean of the good pixels", {}, {}, Series::Style::markers}, gas{"gas"};
  for (const auto& [from, to] : {std::pair(-shown_before, -close), {-close, close}, {close, 1}}) {
    const MeanHistory history = mean_history(view.film, view.good, from * end, to * end, most);
    for (std::size_t k = 0; k < history.times.size(); ++k) {
      plate.x.push_back(history.times[k] + view.time_shift);
      plate.y.push_back(history.temperatures[k] - zero_celsius);
    }
  }
  const double middle = middle_along_flow(wetted, experiment.gas);
  for (int k = 0; k <= 5 * most; ++k) {
    gas.x.push_back(end * k / (5 * most));
    gas.y.push_back(experiment.gas(middle, gas.x.back()) - zero_celsius);
  }
  const auto [coldest, hottest] = std::minmax_element(gas.y.begin(), gas.y.end());
  const double initial = experiment.initial.mean() - zero_celsius;
  const Series start{fmt::format("start, at frame {}", view.film.start_frame()),
                     {0, 0},
                     {std::min(*coldest, initial), std::max(*hottest, initial)},
                     Series::Style::dashed};
  Plot plot{{"Time since the start", "s"}, {"Temperature", "degC"}, {plate, gas, start}, {}, true};
  if (view.start_doubt > 0)
    plot.spans.push_back({"two sigma of the start", -2 * view.start_doubt, 2 * view.start_doubt});
  return plot;
}

}  // namespace

std::string start_plot_name(std::size_t camera) {
  return camera == 0 ? "start.svg" : fmt::format("start-{}.svg", camera);
}

std::string overlay_name(std::size_t camera) {
  return camera == 0 ? "overlay.png" : fmt::format("overlay-{}.png", camera);
}

Summary run_check(const Case& a_case, bool gradient, const std::filesystem::path& output,
                  const Communicator& communicator, Progress& progress) {
  Stopwatch stopwatch;
  Summary summary{.ranks = communicator.size(), .warnings = a_case.warnings};
  std::vector<std::string> names;
  for (std::size_t index = 0; index < a_case.views.size(); ++index)
    names.insert(names.end(), {overlay_name(index), start_plot_name(index)});
  std::optional<JobOutput> results;
  if (!names.empty())
    results.emplace(output, with_found_marks(names, {&a_case, 1}), input_files(a_case, {}), communicator);

  progress.stage("Reading the mesh and the recordings");
  SetupCache cache;
  Specimen& specimen = cache.specimen(a_case, communicator, summary.warnings);
  const Experiment experiment = a_case.views.empty() && !gradient
                                    ? read_without_cameras(a_case, specimen, summary.warnings)
                                    : read_experiment(a_case, specimen, summary.warnings);
  if (a_case.gas.start_at_step || !a_case.gas.start_clock.empty())
    progress.stage(fmt::format("The test starts at {:g} s of the gas log", gas_log_start(a_case.gas)));
  summary.setup = summarise(a_case, specimen, experiment);
  if (experiment.views.empty()) return summary;

  results->spare(input_files(a_case, experiment.views));
  results->write([&](const std::filesystem::path& folder) {
    communicator.on_root([&] {
      const std::vector<Overlay> overlays =
          make_overlays(experiment.views, {}, specimen.caster(), experiment.end);
      for (std::size_t index = 0; index < overlays.size(); ++index) {
        write_overlay(folder / overlay_name(index), overlays[index]);
        write_file(folder / start_plot_name(index),
                   to_svg(start_plot(experiment.views[index], experiment, specimen.wetted())));
      }
      write_found_marks(folder, experiment.views, a_case.mesh.unit);
    });
  });
  // After the pictures, which help to find the cause if this refuses.
  for (const View& view : experiment.views)
    if (view.pose.match && !view.pose.match->refutation.empty())
      throw InputError(view.pose.match->refutation);
  const FirstGuess guess =
      first_guess({{&experiment.slab, &experiment.views, a_case.gas.origin.table}}, communicator);
  if (!gradient) return summary;

  progress.stage("Testing the gradient");
  Schedule schedule = experiment.slab.schedule(guess.htc, a_case.solver.time_steps);
  Observations observations = observe(experiment, specimen, schedule.times);
  Conduction conduction = make_conduction(a_case, specimen, experiment,
                                          resolved_space(specimen, {&observations, 1}), std::move(schedule));
  Run run(std::move(conduction), std::move(observations), specimen.caster(), stopwatch, guess.recovery_unit);
  summary.taylor_order = taylor_order(run, guess.htc, guess.recovery.has_value());
  record_solve(summary, run.conduction(), stopwatch);
  return summary;
}

}  // namespace htc3d
