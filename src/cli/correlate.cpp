#include "cli/commands.h"
#include "cli/model_table.h"
#include "core/units.h"
#include "htc3d/core/error.h"

namespace htc3d::cli {
namespace {

enum class Sign { positive, not_negative, any };

struct Input {
  const char* name;
  std::optional<double> Duct::*member;
  const Measure& measure;
  Sign sign;
  const char* help;
};

constexpr std::array inputs{
    Input{"re", &Duct::reynolds, measure::number, Sign::positive,
          "the Reynolds number, on the hydraulic diameter"},
    Input{"pr", &Duct::prandtl, measure::number, Sign::positive, "the Prandtl number; 0.71 for air"},
    Input{"f", &Duct::friction, measure::number, Sign::positive, "a measured Darcy friction factor"},
    Input{"ks", &Duct::ks, measure::length, Sign::not_negative, "the sand-grain roughness"},
    Input{"ra", &Duct::ra, measure::length, Sign::not_negative, "the arithmetic mean roughness"},
    Input{"rq", &Duct::rq, measure::length, Sign::not_negative, "the root mean square roughness"},
    Input{"rz", &Duct::rz, measure::length, Sign::not_negative, "the mean roughness depth"},
    Input{"rsk", &Duct::skewness, measure::number, Sign::any, "the skewness of the heights"},
    Input{"dh", &Duct::hydraulic_diameter, measure::length, Sign::positive, "the hydraulic diameter"},
    Input{"length", &Duct::length, measure::length, Sign::positive, "the distance from the inlet"}};

Duct read_duct(const Arguments& arguments) {
  Duct duct;
  for (const Input& input : inputs) {
    if (!arguments.has(input.name)) continue;
    const std::string place = fmt::format("--{}", input.name), &text = arguments.value(input.name);
    const double value = parse_quantity(text, input.measure, place);
    if ((input.sign == Sign::positive && value <= 0) || (input.sign == Sign::not_negative && value < 0))
      throw InputError(fmt::format("{}: {} is impossible; give a positive value", place, text));
    duct.*input.member = value;
  }
  return duct;
}

Warnings doubts(const Duct& duct) {
  Warnings warnings;
  if (!duct.hydraulic_diameter && (duct.ks > 0 || duct.ra || duct.length))
    warnings.emplace_back("--ks, --ra and --length are not used without the hydraulic diameter. Give --dh.");
  if (duct.rq.has_value() != duct.skewness.has_value())
    warnings.emplace_back("--rq and --rsk are used only together. Give both.");
  if (duct.reynolds && !duct.prandtl)
    warnings.emplace_back("There are no Nusselt numbers without --pr, which is 0.71 for air.");
  if (duct.hydraulic_diameter && std::max({duct.ks, duct.ra, duct.rq, duct.rz}) > duct.hydraulic_diameter)
    warnings.emplace_back(
        "The roughness exceeds the hydraulic diameter. A bare number is in metres; write a unit, as in \"20 "
        "um\".");
  return warnings;
}

ExitStatus run(const Arguments& arguments, const Communicator& communicator) {
  const Duct duct = read_duct(arguments);
  const auto friction = friction_models(duct), nusselt = nusselt_models(duct),
             sand_grain = sand_grain_models(duct);
  if (friction.empty() && sand_grain.empty())
    throw InputError(
        "no model has all its inputs; give --re and --pr, or a roughness: --ra with --dh, --rq with --rsk, "
        "or --rz");
  print_warnings(doubts(duct), communicator);
  const nlohmann::ordered_json json{{"friction", models_as_json(friction)},
                                    {"nusselt", models_as_json(nusselt)},
                                    {"sand_grain", models_as_json(sand_grain)}};
  print(arguments.has("json")
            ? json.dump(2) + "\n"
            : models_as_text("Darcy friction factor", friction) + models_as_text("Nusselt number", nusselt) +
                  models_as_text("Sand-grain roughness (mm)", sand_grain, 1e-3),
        communicator);
  return ExitStatus::done;
}

}  // namespace

Command correlate_command() {
  Command command{
      .name = "correlate",
      .summary = "friction, Nusselt and sand-grain correlations",
      .details =
          "Prints every model that has its inputs, with its source, and flags those outside their range.\n"
          "A length is in metres unless it has a unit.",
      .example = "htc3d correlate --re 20000 --pr 0.71 --ra 1.1mm --dh 96.7mm",
      .run = run};
  for (const Input& input : inputs)
    command.options.push_back({Option::Kind::optional, input.name,
                               input.measure.dimension == Dimension{} ? "NUMBER" : "LENGTH", input.help});
  command.options.push_back(json_option());
  return command;
}

}  // namespace htc3d::cli
