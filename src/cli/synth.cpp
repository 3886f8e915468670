#include <fmt/format.h>

#include <numbers>

#include "cli/case_command.h"
#include "cli/commands.h"
#include "htc3d/core/error.h"
#include "jobs/synth/synth_job.h"

namespace htc3d::cli {
namespace {

std::optional<int> read_levels(const Arguments& arguments) {
  if (!arguments.has("refine")) return std::nullopt;
  const std::string& text = arguments.value("refine");
  if (text.size() != 1 || text[0] < '0' || text[0] > '3')
    throw InputError(fmt::format("--refine {}: give 0, 1, 2 or 3.", text));
  return text[0] - '0';
}

std::string describe_films(const Summary& summary) {
  std::string text =
      fmt::format("True HTC   {:.4g} W/(m2 K) on average over the wetted area\n", summary.htc->value);
  std::size_t index = 0;
  for (const CameraSummary& camera : summary.setup.cameras)
    text += fmt::format(
        "Camera {}   {} frames of {} x {}, {} pixels on the plate; {:.0f} mm away, {:.1f} deg from z\n",
        index++, camera.frames, camera.width, camera.height, camera.on_plate, 1e3 * camera.distance,
        camera.tilt * 180 / std::numbers::pi);
  return text;
}

ExitStatus run(const Arguments& arguments, const Communicator& communicator) {
  const SynthSettings settings{arguments.value("htc"), read_levels(arguments),
                               arguments.has("initial") ? arguments.value("initial") : "",
                               arguments.has("recovery") ? arguments.value("recovery") : ""};
  const std::filesystem::path output = arguments.value("output");
  const Summary summary = run_case(arguments, communicator, [&](const Case& a_case, Progress& progress) {
    return run_synth(a_case, settings, output, communicator, progress);
  });
  report(summary,
         fmt::format("{}{}Written    {}, a simulated case for htc3d invert\n", describe_films(summary),
                     describe_result(summary), (output / "case.toml").string()),
         arguments, communicator);
  return ExitStatus::done;
}

}  // namespace

Command synth_command() {
  return {
      .name = "synth",
      .summary = "film a known HTC field: a virtual experiment",
      .details =
          "Solves the case for a known HTC, more finely than invert will, and films it through the case's\n"
          "cameras with noise. Writes a complete case into DIR, for which invert reports its own error.\n"
          "A camera copies its recording and marks where it has them; [camera.virtual] describes any other.\n"
          "A formula may use x, y and z in the mesh's unit, and nx, ny and nz of the outward normal.",
      .example = "htc3d synth case.toml --htc \"25 * (1 - 0.4 * nx)\" -o rehearsal",
      .options = {case_operand(),
                  {Option::Kind::required, "htc", "FIELD",
                   "a number or a formula in W/(m2 K), or a surface.vtu"},
                  output_option(),
                  {Option::Kind::optional, "refine", "N",
                   fmt::format("times to halve the elements: by default 1, and 0 above {} tetrahedra",
                               most_refined_by_default)},
                  {Option::Kind::optional, "initial", "FORMULA",
                   "an uneven start: the temperature in K, as a formula"},
                  recovery_option(),
                  set_option(),
                  json_option()},
      .uses_petsc = true,
      .run = run};
}

}  // namespace htc3d::cli
