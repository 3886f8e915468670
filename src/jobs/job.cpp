#include "jobs/job.h"

#include <numeric>
#include <set>

#include "core/memory.h"
#include "jobs/experiment/camera_pose.h"
#include "jobs/experiment/film_start.h"

namespace htc3d {
namespace {

PiecewiseLinear gas_history(const Surface& wetted, const Experiment& experiment) {
  constexpr int intervals = 400;
  const double middle = middle_along_flow(wetted, experiment.gas);
  std::vector<double> times, temperatures;
  for (int k = 0; k <= intervals; ++k)
    temperatures.push_back(experiment.gas(middle, times.emplace_back(experiment.end * k / intervals)));
  return {std::move(times), std::move(temperatures)};
}

/// Every file that the runs read, each once. Without `experiments` the recordings are left out.
std::vector<std::filesystem::path> files_of(std::span<const Case> cases,
                                            std::span<const Experiment> experiments) {
  std::set<std::filesystem::path> files;
  for (std::size_t run = 0; run < cases.size(); ++run)
    for (const auto& file :
         experiments.empty() ? input_files(cases[run], {}) : input_files(cases[run], experiments[run].views))
      files.insert(file);
  return {files.begin(), files.end()};
}

std::filesystem::path scratch_folder() {
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::temp_directory_path(error);
  return error ? "." : folder;
}

}  // namespace

JobOutput::JobOutput(const std::optional<std::filesystem::path>& folder,
                     const std::vector<std::string>& names, const Output::Paths& inputs,
                     const Communicator& communicator)
    : communicator_(communicator), has_folder_(folder.has_value()) {
  if (has_folder_) communicator_.on_root([&] { output_.emplace(*folder, names, inputs); });
}

void JobOutput::spare(const Output::Paths& inputs) const {
  if (has_folder_) communicator_.on_root([&] { output_->spare(inputs); });
}

void JobOutput::write(const std::function<void(const std::filesystem::path&)>& work) {
  if (!has_folder_) return;
  std::filesystem::path staging;
  communicator_.on_root([&] { staging = output_->path(); });
  work(staging);
  communicator_.on_root([&] { output_->commit(); });
}

std::vector<std::string> solution_names() {
  return {"surface.vtu", "temperature.pvd", "temperature/[0-9][0-9][0-9]+([0-9]).vtu", "summary.json",
          "view.py"};
}

SetupSummary summarise(const Case& a_case, const Specimen& specimen, const Experiment& experiment) {
  const std::vector<double> areas = corner_areas(specimen.wetted());
  SetupSummary setup{a_case.title,
                     specimen.tetrahedra(),
                     areas.size(),
                     specimen.volume(),
                     std::reduce(areas.begin(), areas.end()),
                     experiment.initial.mean(),
                     experiment.end,
                     a_case.flow,
                     a_case.gas.direction};
  for (const View& view : experiment.views) setup.cameras.push_back(summarise(view));
  setup.colours = a_case.colours;
  return setup;
}

void record_solve(Summary& summary, const Conduction& conduction, const Stopwatch& stopwatch) {
  summary.unknowns = conduction.discretisation().unknowns;
  summary.time_steps = conduction.times().size() - 1;
  summary.seconds = stopwatch.seconds();
}

Job::Job(std::span<const Case> its_cases, const std::optional<std::filesystem::path>& its_folder,
         const std::vector<std::string>& names, const Communicator& its_ranks)
    : cases(its_cases),
      a_case(its_cases.front()),
      folder(its_folder ? *its_folder : scratch_folder()),
      communicator(its_ranks),
      summary{.ranks = its_ranks.size()},
      output(its_folder, with_found_marks(names, its_cases), files_of(its_cases, {}), its_ranks) {
  for (const Case& run : cases)
    summary.warnings.insert(summary.warnings.end(), run.warnings.begin(), run.warnings.end());
}

void Job::record_inputs(const Specimen& specimen, std::span<const Experiment> experiments,
                        KnownChecksums& checksums, const std::vector<std::filesystem::path>& more) {
  std::vector<std::filesystem::path> files = files_of(cases, experiments);
  files.insert(files.end(), more.begin(), more.end());
  output.spare(files);
  summary.setup = summarise(a_case, specimen, experiments.front());
  for (std::size_t run = 0; run < cases.size(); ++run) {
    const Experiment& experiment = experiments[run];
    summary.setup.runs.push_back({cases[run].file, cases[run].title, experiment.initial.mean(),
                                  experiment.end, gas_history(specimen.wetted(), experiment)});
    for (std::size_t view = 0; run > 0 && view < experiment.views.size(); ++view)
      summary.setup.cameras.emplace_back(summarise(experiment.views[view])).run = run;
  }
  constexpr std::size_t digits = 64;
  const std::vector<char> all = communicator.concatenate(communicator.agree([&] {
    std::string mine;
    const auto [first, last] = communicator.share(files.size());
    for (std::size_t index = first; index < last; ++index) mine += checksums.of(files[index]);
    return std::vector(mine.begin(), mine.end());
  }));
  for (std::size_t index = 0; index < files.size(); ++index)
    summary.inputs.push_back({files[index], {&all[index * digits], digits}});
  stopwatch.lap("reading");
}

void Job::drop_repeated_warnings() {
  std::set<std::string> given;
  std::erase_if(summary.warnings, [&](const std::string& warning) { return !given.insert(warning).second; });
}

Conduction Job::conduction(Specimen& specimen, const Experiment& experiment, FieldSpace space,
                           Schedule schedule, std::size_t run) {
  specimen.discretisation();  // before the free memory is measured
  // The temperatures and the adjoints get half each.
  if (!storage)
    storage = {a_case.solver.history_memory.value_or(free_memory(communicator) / 2) /
                   static_cast<double>(2 * cases.size()),
               folder};
  summary.setup.htc_unknowns = space.size();
  Conduction built =
      make_conduction(cases[run], specimen, experiment, std::move(space), std::move(schedule), *storage);
  if (run == 0) record_solve(summary, built, stopwatch);
  stopwatch.lap("discretising");
  return built;
}

}  // namespace htc3d
