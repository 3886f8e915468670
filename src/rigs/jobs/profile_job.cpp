#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "rigs/charts.h"
#include "rigs/jobs/rig_jobs.h"
#include "rigs/jobs/rig_tables.h"

namespace htc3d::rigs {
namespace {

RigKeys profile_keys() {
  RigKeys keys{
      .rig = "profile",
      .quantities = {{"flow.mass_flow", measure::mass_flow, range::not_negative},
                     {"flow.area", measure::area},
                     {"flow.velocity", measure::velocity, range::not_negative},
                     {"flow.hydraulic_diameter", measure::length},
                     {"flow.temperature", measure::temperature, range::kelvin},
                     {"flow.pressure", measure::pressure, {1e3, 1e9, "absolute, and at least 1 kPa"}},
                     {"wall.friction", measure::number},
                     {"wall.sand_grain", measure::length, range::not_negative},
                     {"wall.friction_velocity", measure::velocity},
                     {"wall.temperature", measure::temperature, range::kelvin},
                     {"wall.htc", measure::htc},
                     {"wall.origin", measure::length, range::any}},
      .biases = {{"velocity.y", measure::length},
                 {"velocity.u", measure::velocity},
                 {"temperature.y", measure::length},
                 {"temperature.gas", measure::temperature}},
      .files = {"velocity.file", "temperature.file"},
      .schema = {
          .keys = {"hot_wire.file", "hot_wire.law", "hot_wire.degree", "hot_wire.king", "hot_wire.polynomial",
                   "hot_wire.range", "temperature.intercept", "log_layer.from", "log_layer.to"},
          .choices = {{"flow", {{"mass_flow", "area"}, {"velocity"}}},
                      {"wall", {{"friction"}, {"sand_grain"}, {"friction_velocity"}}},
                      {"velocity", {{"u"}, {"voltage"}}},
                      {"hot_wire", {{"file", "law", "degree", "voltage", "u"}, {"king"}, {"polynomial"}}},
                      {"hot_wire", {{"file"}, {"range"}}}}}};
  for (const char* key : {"hot_wire.voltage", "hot_wire.u", "velocity.y", "velocity.u", "velocity.voltage",
                          "temperature.y", "temperature.gas"})
    keys.schema.keys.insert(keys.schema.keys.end(), {dotted(key, "column"), dotted(key, "unit")});
  add_air_keys(keys, true, true);
  return keys;
}

/// Two columns of a file, without the rows that leave either empty.
std::array<std::vector<double>, 2> read_pairs(const Table& table, const Key& x, const Measure& x_measure,
                                              const Key& y, const Measure& y_measure, Warnings& warnings) {
  const std::vector<double> xs = read_column(x, x_measure, table, warnings),
                            ys = read_column(y, y_measure, table, warnings);
  std::array<std::vector<double>, 2> pairs;
  for (std::size_t i = 0; i < xs.size(); ++i)
    if (!std::isnan(xs[i] + ys[i])) pairs[0].push_back(xs[i]), pairs[1].push_back(ys[i]);
  return pairs;
}

HotWire read_given_curve(const Key& table) {
  HotWire wire{.law = table["king"] ? HotWire::Law::king : HotWire::Law::polynomial};
  const std::vector<Key> terms =
      table["king"] ? table["king"].items({"A", "B", "n"}) : table["polynomial"].items();
  if (terms.size() < 2)
    throw table.refusal("give a calibration's file, or king = [A, B, n], or polynomial = [c0, c1, ...]");
  for (const Key& term : terms)
    wire.coefficients.push_back(term.quantity(measure::number, table["king"] ? range::positive : range::any));
  if (table["range"]) {
    const std::vector<Key> ends = table["range"].items({"lowest", "highest"});
    const double lowest = read_constant(ends[0], measure::voltage, range::any);
    wire.range = {lowest, read_constant(ends[1], measure::voltage, {lowest, 1e12, "above the lowest"})};
  }
  return wire;
}

HotWire calibrate(const Key& table, Reduction& reduction) {
  const Table points = read_table(reduction.inputs.emplace_back(table["file"].path()));
  const auto [voltages, velocities] = read_pairs(points, table["voltage"], measure::voltage, table["u"],
                                                 measure::velocity, reduction.warnings);
  for (std::size_t i = 0; i < voltages.size(); ++i)
    if (voltages[i] <= 0 || velocities[i] < 0)
      throw table["file"].refusal(fmt::format(
          "{:g} V at {:g} m/s is no calibration point; give both as positive", voltages[i], velocities[i]));
  const auto law = static_cast<HotWire::Law>(table["law"] ? table["law"].one_of({"king", "polynomial"}) : 0);
  if (law == HotWire::Law::king && table["degree"])
    throw table["degree"].refusal("King's law has no degree; write law = \"polynomial\", or remove this");
  HotWire wire = fit_hot_wire(voltages, velocities, law, table["degree"] ? table["degree"].integer(1, 6) : 4,
                              table["file"].place());

  double squares = 0;
  for (std::size_t i = 0; i < voltages.size(); ++i)
    squares += std::pow(std::fmax(wire.velocity(voltages[i]), 0) - velocities[i], 2);
  const double residual = std::sqrt(squares / static_cast<double>(voltages.size()));
  for (std::size_t i = 0; i < wire.coefficients.size(); ++i)
    reduction.overall.add(
        law == HotWire::Law::king ? fmt::format("king_{}", "ABn"[i]) : fmt::format("polynomial_{}", i),
        wire.coefficients[i]);
  reduction.overall.add("calibration_rms", residual);
  if (residual > 0.02 * *std::max_element(velocities.begin(), velocities.end()))
    reduction.warnings.push_back(fmt::format(
        "{}: the curve misses its points by {:.2g} m/s RMS. Look for a stray point, or try the other law.",
        table["file"].place(), residual));
  reduction.charts.push_back(calibration_chart(wire, voltages, velocities));
  return wire;
}

void read_flow(const RigFile& file, RigRow& row, ProfilePoint& point) {
  read_air(row, point.air);
  if (file["flow.velocity"]) {
    if (!row.has("flow.velocity")) throw ImpossiblePoint("flow.velocity has no value; fill in its cell");
  } else {
    row.read(point.mass_flow, "flow.mass_flow");
    row.read(point.area, "flow.area");
  }
  row.read(point.bulk_velocity, "flow.velocity");
  row.read(point.hydraulic_diameter, "flow.hydraulic_diameter");
  row.read(point.gas_temperature, "flow.temperature");
  if (!point.air.density.given) row.read(point.pressure, "flow.pressure");

  constexpr std::array sources{"wall.friction", "wall.sand_grain", "wall.friction_velocity"};
  const auto source =
      std::find_if(sources.begin(), sources.end(), [&](const char* key) { return !!file[key]; });
  if (source == sources.end())
    throw file["wall"].refusal(
        "give friction, friction_velocity or sand_grain, which is 0 for a smooth wall");
  point.shear_source = static_cast<ProfilePoint::Shear>(source - sources.begin());
  row.read(point.shear, *source);
  row.read_or_keep(point.origin, "wall.origin");
  const Range y_plus{1, 1e6, "a y+ from 1 to 1e6"};
  point.log_layer_from =
      file["log_layer.from"].optional_quantity(measure::number, y_plus).value_or(point.log_layer_from);
  point.log_layer_to = file["log_layer.to"].optional_quantity(measure::number, y_plus);
}

/// Reads the columns `y` and `column` of a table such as [velocity], from this row's file.
void read_traverse(const RigFile& file, RigRow& row, const std::string& table, const std::string& column,
                   const Measure& measure, Traverse& traverse, Reduction& reduction) {
  const Table points = read_table(reduction.inputs.emplace_back(row.path(table + ".file")));
  auto [y, values] =
      read_pairs(points, file[table]["y"], measure::length, file[table][column], measure, reduction.warnings);
  if (y.empty()) throw ImpossiblePoint(points.file.string() + " has no row with both values; fill some in");
  traverse.y = std::move(y);
  traverse.values = std::move(values);
  row.read(traverse.y_bias, table + ".y");
}

void convert_voltages(const HotWire& wire, Traverse& traverse, Warnings& warnings) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < traverse.y.size(); ++i)
    if (const double velocity = wire.velocity(traverse.values[i]); !std::isnan(velocity)) {
      traverse.y[kept] = traverse.y[i];
      traverse.values[kept++] = velocity;
    }
  if (kept == 0) throw ImpossiblePoint("no voltage lies within the hot wire's calibration; check the column");
  if (kept < traverse.y.size())
    warnings.push_back(
        fmt::format("{} of {} voltages lie outside the hot wire's calibration, and are left out. Calibrate "
                    "it more widely.",
                    traverse.y.size() - kept, traverse.y.size()));
  traverse.y.resize(kept);
  traverse.values.resize(kept);
}

void read_thermal(const RigFile& file, RigRow& row, ProfilePoint::Thermal& thermal, Reduction& reduction) {
  if (const Key name = file["temperature.intercept"])
    thermal.intercept =
        static_cast<wall_law::Intercept>(name.one_of({"kader", "kader_yaglom", "gowen_smith", "pirozzoli"}));
  row.read(thermal.wall_temperature, "wall.temperature");
  row.read(thermal.htc, "wall.htc");
  read_traverse(file, row, "temperature", "gas", measure::temperature, thermal.traverse, reduction);
  row.read(thermal.traverse.bias, "temperature.gas");
}

}  // namespace

Reduction reduce_profile_file(const std::filesystem::path& path, const std::vector<std::string>& overrides) {
  const RigFile file(path, overrides, profile_keys());
  for (const char* table : {"velocity", "temperature"})
    if (!file[table]["file"] && (file[table] || (!file["velocity"] && !file["temperature"])))
      throw file[table]["file"].refusal(
          "missing; give the table of a traverse, or a list with one for each row");
  Reduction reduction = file.begin_reduction();
  reduction.headline = {"reynolds",       "friction",          "friction_velocity",
                        "velocity_shift", "temperature_shift", "sand_grain"};
  std::optional<HotWire> wire;
  if (file["velocity.voltage"])
    wire =
        file["hot_wire.file"] ? calibrate(file["hot_wire"], reduction) : read_given_curve(file["hot_wire"]);

  std::vector<NamedProfile> velocities, temperatures;
  file.reduce_rows(reduction, [&](RigRow& row, ReducedRow& reduced) {
    ProfilePoint point;
    read_flow(file, row, point);
    if (row.has("velocity.file")) {
      Traverse& traverse = point.velocity.emplace();
      read_traverse(file, row, "velocity", wire ? "voltage" : "u",
                    wire ? measure::voltage : measure::velocity, traverse, reduction);
      if (wire) convert_voltages(*wire, traverse, reduced.warnings);
      row.read(traverse.bias, "velocity.u");
    }
    if (row.has("temperature.file"))
      read_thermal(file, row, point.thermal.emplace(ProfilePoint::Thermal{}), reduction);
    const WallProfiles profiles = to_wall_units(point);
    reduced.figures = row.propagate([&] { return reduce_profile(point, profiles); }, reduced.warnings);
    for (std::string& doubt : profile_doubts(profiles, reduced.figures))
      reduced.warnings.push_back(std::move(doubt));
    if (point.velocity) velocities.push_back({reduced.name, profiles.velocity});
    if (point.thermal) temperatures.push_back({reduced.name, profiles.temperature});
  });
  if (!velocities.empty()) reduction.charts.push_back(wall_units_chart("velocity", "u+", velocities));
  if (!temperatures.empty()) reduction.charts.push_back(wall_units_chart("temperature", "θ+", temperatures));
  add_budget_charts({"velocity_shift", "temperature_shift"}, reduction);
  return reduction;
}

}  // namespace htc3d::rigs
