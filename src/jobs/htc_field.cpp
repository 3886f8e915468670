#include "jobs/htc_field.h"

#include <fmt/format.h>
#include <muParser.h>

#include <numbers>

#include "core/text.h"
#include "core/units.h"
#include "htc3d/core/error.h"
#include "mesh/topology.h"
#include "results/vtk_files.h"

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

}  // namespace

std::optional<std::filesystem::path> htc_file(const std::string& description) {
  if (!lower_case(description).ends_with(".vtu")) return std::nullopt;
  return description;
}

std::vector<double> htc_field(const std::string& description, const FieldSpace& space, double unit,
                              ZeroHtc zero) {
  const Surface& wetted = space.surface();
  constexpr double most_htc = 1e9, rounding = 1e-9;  // interpolating a file can leave just less than 0
  const double floor = zero == ZeroHtc::allowed ? -rounding : 0;
  std::vector<double> htc;
  if (const auto file = htc_file(description))
    htc = sample_surface(*file, "htc", unit, space.sample_points());
  else if (const auto even = as_quantity(description))
    htc.assign(wetted.corner_count, *even);
  else
    htc = evaluate(description, wetted, unit, "--htc",
                   "Give a number, a .vtu file, or a formula in x, y, z, nx, ny and nz, such as \"25 * (1 - "
                   "0.4 * nx)\".");
  for (std::size_t corner = 0; corner < htc.size(); ++corner)
    if (!(htc[corner] > floor && htc[corner] <= most_htc))
      throw InputError(
          fmt::format("--htc \"{:.200}\": the HTC is {:g} at {}, in the mesh's unit. It must be {}, and at "
                      "most {:g}, all over the wetted surface.",
                      description, htc[corner], to_text((1 / unit) * wetted.nodes[corner]),
                      zero == ZeroHtc::allowed ? "0 or more" : "above 0", most_htc));
  return htc;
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
