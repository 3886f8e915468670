#include "jobs/htc_field.h"

#include <fmt/format.h>
#include <muParser.h>

#include <numbers>

#include "core/text.h"
#include "core/units.h"
#include "htc3d/core/error.h"
#include "inverse/estimate.h"
#include "mesh/topology.h"

namespace htc3d {
namespace {

std::optional<double> as_quantity(const std::string& text) {
  try {
    return parse_quantity(text, measure::htc, "--htc");
  } catch (const InputError&) {
    return std::nullopt;
  }
}

/// `option` and `advice` are for the message about a bad formula.
std::vector<double> evaluate(const std::string& formula, const Surface& wetted, double unit,
                             std::string_view option, std::string_view advice) {
  const auto bad_formula = [&](const std::string& cause) {
    return InputError(fmt::format("{} \"{:.200}\": {}. {}", option, formula, cause, advice));
  };
  Vector3 point, normal;
  const std::vector<Vector3> normals = node_normals(wetted);
  std::vector<double> values(wetted.corner_count);
  try {
    mu::Parser parser;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::string name(1, "xyz"[axis]);
      parser.DefineVar(name, &point[axis]);
      parser.DefineVar("n" + name, &normal[axis]);
    }
    parser.DefineConst("pi", std::numbers::pi);
    parser.SetExpr(formula);
    for (std::size_t corner = 0; corner < values.size(); ++corner) {
      point = (1 / unit) * wetted.nodes[corner];
      normal = normals[corner];
      values[corner] = parser.Eval();
    }
    // The parser would take "20 + 0,5 * x" for a list, and give its last item.
    if (parser.GetNumResults() != 1) throw bad_formula("a comma splits it; write decimals with a point");
  } catch (const mu::ParserError& error) {
    std::string cause = error.GetMsg();
    if (cause.ends_with('.')) cause.pop_back();
    throw bad_formula(cause);
  }
  return values;
}

bool is_file(const std::string& description) { return lower_case(description).ends_with(".vtu"); }

}  // namespace

std::vector<std::filesystem::path> field_files(const std::string& htc, const std::string& recovery) {
  std::vector<std::filesystem::path> files;
  if (is_file(htc)) files.emplace_back(htc);
  if (is_file(recovery) && recovery != htc) files.emplace_back(recovery);
  return files;
}

void check_htc(const std::vector<double>& htc, const Surface& wetted, double unit, ZeroHtc zero,
               std::string_view place) {
  constexpr double most_htc = 1e9, rounding = 1e-9;  // interpolating a file can leave just less than 0
  const double floor = zero == ZeroHtc::allowed ? -rounding : 0;
  for (std::size_t corner = 0; corner < htc.size(); ++corner)
    if (!(htc[corner] > floor && htc[corner] <= most_htc))
      throw InputError(
          fmt::format("{}: the HTC is {:g} at {}, in the mesh's unit. It must be {}, and at most {:g}, all "
                      "over the wetted surface.",
                      place, htc[corner], to_text((1 / unit) * wetted.nodes[corner]),
                      zero == ZeroHtc::allowed ? "0 or more" : "above 0", most_htc));
}

void check_recovery(const std::vector<double>& values, const Surface& wetted, double unit, Recovery kind,
                    std::string_view place) {
  const bool is_effectiveness = kind == Recovery::effectiveness;
  // A fitted effectiveness may stray a little from the range of a true one.
  const auto [least, most] = is_effectiveness ? std::pair(-1.0, 2.0) : std::pair(-1000.0, 1000.0);
  for (std::size_t corner = 0; corner < values.size(); ++corner)
    if (const double value = values[corner]; !(value >= least && value <= most))
      throw InputError(
          fmt::format("{}: the {} is {:g} at {}, in the mesh's unit. It must lie from {:g} to {:g}{}.", place,
                      recovery_name(kind), value, to_text((1 / unit) * wetted.nodes[corner]), least, most,
                      is_effectiveness ? ", as a share and not in percent" : " K"));
}

std::vector<double> htc_field(const std::string& description, const FieldSpace& space, double unit,
                              ZeroHtc zero) {
  const Surface& wetted = space.surface();
  std::vector<double> htc;
  if (is_file(description))
    htc = sample_surface(description, "htc", unit, space.sample_points());
  else if (const auto even = as_quantity(description))
    htc.assign(wetted.corner_count, *even);
  else
    htc = evaluate(description, wetted, unit, "--htc",
                   "Give a number, a .vtu file, or a formula in x, y, z, nx, ny and nz, such as \"25 * (1 - "
                   "0.4 * nx)\".");
  check_htc(htc, wetted, unit, zero, fmt::format("--htc \"{:.200}\"", description));
  return htc;
}

std::string recovery_name(Recovery kind) {
  return kind == Recovery::none ? "" : RecoveryEstimate{kind == Recovery::effectiveness}.name();
}

CornerArray recovery_field(const std::string& description, const std::string& htc, const Case& a_case,
                           const FieldSpace& space, Warnings& warnings) {
  const RecoverySettings& settings = a_case.gas.recovery;
  if (settings.kind == Recovery::none) {
    if (description.empty()) return {};
    throw InputError(
        fmt::format("--recovery: {} has no [recovery]. Add that for an offset in K, and with a coolant for "
                    "an effectiveness.",
                    a_case.file.string()));
  }
  const RecoveryEstimate kind{settings.kind == Recovery::effectiveness};
  CornerArray field{kind.name(), kind.unit()};
  const double unit = a_case.mesh.unit;
  if (is_file(description)) {
    field.values = sample_surface(description, field.name, unit, space.sample_points());
  } else if (!description.empty()) {
    field.values = evaluate(description, space.surface(), unit, "--recovery",
                            "Give a plain number, a .vtu file, or a formula in x, y, z, nx, ny and nz, such "
                            "as \"0.4 * exp(-x / 20)\".");
  } else if (is_file(htc) && has_surface_array(htc, field.name)) {
    field.values = sample_surface(htc, field.name, unit, space.sample_points());
  } else {
    warnings.push_back(fmt::format("{}: no --recovery is given, so the {} is 0 everywhere.",
                                   settings.origin.table, field.name));
    field.values.resize(space.size());
  }
  check_recovery(field.values, space.surface(), unit, settings.kind,
                 fmt::format("--recovery \"{:.200}\"", description.empty() ? htc : description));
  return field;
}

std::vector<double> initial_field(const std::string& formula, const Surface& wetted, double unit) {
  constexpr std::string_view advice =
      "Give a formula in x, y and z for the temperature in K, such as \"295 + 0.1 * x\".";
  std::vector<double> kelvin = evaluate(formula, wetted, unit, "--initial", advice);
  for (std::size_t corner = 0; corner < kelvin.size(); ++corner)
    if (!(kelvin[corner] >= 100 && kelvin[corner] <= 3000))
      throw InputError(fmt::format("--initial \"{:.200}\": it gives {:g} K at {}, outside 100 to 3000 K. {}",
                                   formula, kelvin[corner], to_text((1 / unit) * wetted.nodes[corner]),
                                   advice));
  return kelvin;
}

}  // namespace htc3d
