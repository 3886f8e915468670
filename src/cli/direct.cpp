#include "cli/case_command.h"
#include "cli/commands.h"

namespace htc3d::cli {
namespace {

ExitStatus run(const Arguments& arguments, const Communicator& communicator) {
  const std::filesystem::path output = arguments.value("output");
  bool has_instants = true;
  const Summary summary = run_case(arguments, communicator, [&](const Case& a_case, Progress& progress) {
    has_instants = a_case.instants != Instants::none;
    return run_direct(a_case, arguments.value("htc"), output, communicator, progress,
                      arguments.has("recovery") ? arguments.value("recovery") : "");
  });
  report(summary,
         describe_result(summary) + "Results    " +
             (output / (has_instants ? "temperature.pvd" : "surface.vtu")).string() + " opens in ParaView\n",
         arguments, communicator);
  return ExitStatus::done;
}

}  // namespace

Command direct_command() {
  return {
      .name = "direct",
      .summary = "solve conduction for a given HTC",
      .details =
          "Solves the case's transient conduction, and writes temperature.pvd, surface.vtu and summary.json\n"
          "into DIR. A case that gives time.end and initial.temperature needs no [[camera]].",
      .example = "mpirun -np 2 htc3d direct case.toml --htc 25 -o heated",
      .options = {case_operand(),
                  {Option::Kind::required, "htc", "VALUE|FILE",
                   "a number or a formula in W/(m2 K), or a surface.vtu"},
                  output_option(),
                  recovery_option(),
                  set_option(),
                  json_option()},
      .uses_petsc = true,
      .run = run};
}

}  // namespace htc3d::cli
