#include "cli/case_command.h"
#include "cli/commands.h"
#include "core/stop.h"
#include "htc3d/core/error.h"
#include "jobs/experiment/setup_cache.h"

namespace htc3d::cli {
namespace {

ExitStatus run(const Arguments& arguments, const Communicator& communicator) {
  const std::string method = arguments.has("method") ? one_of(arguments, "method", {"3d", "1d"}) : "3d";
  if (method == "1d" && arguments.values("case").size() > 1)
    throw InputError("--method 1d takes one case at a time. Leave it out to fit several runs together.");
  const Summary summary =
      run_cases(arguments, communicator, [&](std::span<const Case> cases, Progress& progress) {
        SetupCache cache;
        if (method == "1d")
          return run_one_dimensional(cases.front(), arguments.value("output"), communicator, progress, cache);
        try {
          return run_inversion(cases, arguments.value("output"), communicator, progress, cache,
                               arguments.has("resume") ? Resume::yes : Resume::no);
        } catch (const Stopped& stopped) {
          throw Stopped(std::string(stopped.what()) +
                        ". To go on from the last iteration, run again with --resume.");
        }
      });
  report(summary,
         describe_result(summary) + "Results    " +
             (std::filesystem::path(arguments.value("output")) / "report.html").string() +
             "; view.py beside it opens the fields in ParaView\n",
         arguments, communicator);
  return summary.estimate->converged ? ExitStatus::done : ExitStatus::failed;
}

}  // namespace

Command invert_command() {
  return {.name = "invert",
          .summary = "recover the HTC field from an infrared film",
          .details =
              "Fits the HTC on the wetted surface to the case's recordings. Writes surface.vtu, "
              "temperature.pvd,\n"
              "summary.json, profile.csv, history.csv and the resolved case.toml into DIR.\n"
              "Several cases share the mesh and the fields, and each has its own gas, start and cameras.",
          .example = "mpirun -np 2 htc3d invert case.toml -o results",
          .options = {{Option::Kind::operands, "case", "CASE",
                       "the case file; several are runs of one plate, fitted together"},
                      output_option(),
                      {Option::Kind::optional, "method", "3d|1d",
                       "1d takes each pixel for a semi-infinite wall (default 3d)"},
                      set_option(),
                      {Option::Kind::flag, "resume", "", "go on from the checkpoint in DIR, if there is one"},
                      json_option()},
          .uses_petsc = true,
          .run = run};
}

}  // namespace htc3d::cli
