#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "cli/commands.h"
#include "conduction/linear_solver/petsc_options.h"
#include "conduction/linear_solver/petsc_session.h"
#include "htc3d/core/error.h"
#include "studies/study_job.h"
#include "studies/study_tables.h"

namespace htc3d::cli {
namespace {

int rank_count(const std::string& text) {
  int count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc() || end != text.data() + text.size() || count < 1)
    throw InputError(fmt::format("study: --ranks-per-run must be a whole number from 1, not \"{}\"", text));
  return count;
}

ExitStatus run(const Arguments& arguments, const Communicator& communicator) {
  StudyOptions options{.force = arguments.has("force")};
  if (arguments.has("ranks-per-run")) options.ranks_per_run = rank_count(arguments.value("ranks-per-run"));
  const Study study =
      communicator.agree([&] { return read_study(arguments.value("study"), arguments.values("set")); });
  const PetscSession petsc(arguments.petsc);
  print_warnings(unread_petsc_files(), communicator);
  const std::filesystem::path output = arguments.value("output");
  const StudyResults study_results = run_study(study, options, output, communicator);

  print_warnings(all_warnings(study_results), communicator);
  print(arguments.has("json")
            ? to_json(study_results)
            : fmt::format("{}Results    {}\n", describe(study_results), (output / "report.html").string()),
        communicator);
  const bool failed =
      std::any_of(study_results.runs.begin(), study_results.runs.end(),
                  [](const RunRecord& run) { return run.status == RunRecord::Status::failed; });
  return communicator.max(failed ? 1 : 0) > 0 ? ExitStatus::failed : ExitStatus::done;
}

}  // namespace

Command study_command() {
  using Kind = Option::Kind;
  return {
      .name = "study",
      .summary = "run and compare many cases: Reynolds numbers, surfaces, windows, repeats",
      .details =
          "Inverts each [[run]] of the study file that has changed since the last time, into a folder of "
          "its\n"
          "own in DIR. Then stitches windows, averages repeats, takes ratios to the reference surface and "
          "fits\n"
          "Nu = C Re^m. Writes study.csv, runs.csv, study.json, study.pvd and report.html. A run that fails\n"
          "is reported and left out, and the exit status is then 1. A study file:\n\n"
          "  reference = \"smooth\"\n\n"
          "  [[run]]\n"
          "  case = \"smooth/re10k.toml\"\n"
          "  surface = \"smooth\"\n"
          "  x_offset = \"300 mm\"",
      .example = "mpirun -np 4 htc3d study study.toml -o results",
      .options = {{Kind::operand, "study", "STUDY", "the study file"},
                  output_option(),
                  {Kind::repeatable, "set", "KEY=VALUE", "act as if written in the study file, as method=1d"},
                  {Kind::flag, "force", "", "solve every run from the start, changed or not"},
                  {Kind::optional, "ranks-per-run", "N", "at least so many, to save memory (default 1)"},
                  json_option()},
      .uses_petsc = true,
      .run = run};
}

}  // namespace htc3d::cli
