#include <fmt/format.h>

#include <algorithm>

#include "cases/case.h"
#include "cases/drive_keys.h"
#include "cases/log_options.h"
#include "cases/report_table.h"
#include "cases/toml/document.h"
#include "cases/toml/key.h"
#include "cases/uncertain_inputs.h"
#include "cases/view_table.h"
#include "core/text.h"
#include "htc3d/correlations/air.h"

namespace htc3d {
namespace {

/// Adds the keys at or below `key` that `htc3d init` left to be filled in.
void find_open_keys(const Key& key, std::vector<Key>& open) {
  if (key.is_text() && key.text() == "?") open.push_back(key);
  if (key.is_list())
    for (const Key& item : key.items()) find_open_keys(item, open);
  if (key.is_table())
    for (const std::string& name : key.keys())
      if (name != "title") find_open_keys(key[name], open);
}

void refuse_open_keys(const Key& top) {
  std::vector<Key> open;
  find_open_keys(top, open);
  if (open.empty()) return;
  std::string others;
  for (std::size_t k = 1; k < open.size(); ++k) {
    const std::string place = open[k].place();
    others += (k == 1 ? ", and that of " : ", ") + place.substr(place.rfind(": ") + 2);
  }
  throw open[0].refusal("is still \"?\"; give its value" + others);
}

Schema case_schema() {
  Schema schema{
      .keys = {"title", "uncertainty"},
      .choices = {{"boundary", {{"htc", "temperature"}, {"heat_flux"}}},
                  {"gas",
                   {{"temperature"},
                    {"file", "unit", "time", "rate", "start", "probes", "time_constant", "sheet", "separator",
                     "decimal", "flow"}}},
                  {"gas", {{"time"}, {"rate"}}},
                  {"camera.start", {{"frame"}, {"flash"}}},
                  {"camera.calibration",
                   {{"liebmann"}, {"planck"}, {"points", "model", "unit", "emissivity", "ambient"}}},
                  {"camera.region", {{"box"}, {"ellipse"}, {"mask"}}},
                  {"camera.radiation", {{"wall_patch"}, {"wall"}}},
                  {"camera.radiation.paint", {{"refractive_index"}, {"angles", "relative_emissivity"}}},
                  {"camera.virtual", {{"position"}, {"tilt", "azimuth", "distance"}}},
                  {"flow", {{"reynolds"}, {"mass_flow", "area"}}}},
      .names = {"material.region", "boundary.group"}};
  const auto add = [&](const std::string& table, std::initializer_list<const char*> keys) {
    for (const char* key_name : keys) schema.keys.push_back(dotted(table, key_name));
  };
  add("mesh", {"file", "unit", "wetted", "wetted.side"});
  add("material", {"region", "temperature", "density", "specific_heat", "conductivity"});
  add("material.conductivity", {"x", "y", "z"});
  add("boundary", {"group", "htc", "temperature", "heat_flux"});
  add("gas", {"temperature", "file", "unit", "time", "rate", "start", "probes.column", "probes.x",
              "probes.time_constant", "time_constant", "sheet", "separator", "decimal"});
  add("gas.flow", {"column", "nominal", "exponent"});
  add("", {"recovery", "recovery.coolant", "recovery.coolant.column"});
  add("wall.radiation", {"emissivity", "surroundings", "surroundings.column"});
  add("wall", {"radiation", "coating.thickness", "coating.conductivity"});
  add("initial", {"temperature"});
  add("time", {"end", "fit", "fit.from", "fit.to", "refine_start"});
  add("camera", {"frames", "values", "rate", "start.frame", "start.flash", "marks", "focal_length"});
  add("camera", {"principal_point", "distortion", "blur", "max_angle", "mirrored"});
  add("camera", {"variable", "stamps", "time_axis", "channel"});
  add("camera.calibration", {"liebmann", "points", "model", "unit", "emissivity", "ambient", "range"});
  add("camera.calibration.planck", {"R1", "R2", "B", "F", "O"});
  add("camera.region", {"box", "ellipse", "mask"});
  add("camera.radiation", {"paint.emissivity", "paint.reflectivity", "window.transmissivity"});
  add("camera.radiation", {"window.reflectivity", "ambient", "wall_patch", "wall", "reflections"});
  add("camera.radiation.paint", {"refractive_index", "angles", "relative_emissivity"});
  add("camera.virtual", {"size", "tilt", "azimuth", "distance", "position", "target", "roll"});
  add("camera.virtual", {"noise", "seed", "mark_count", "mark_error", "frames_before"});
  add("camera.virtual",
      {"pattern", "reflection", "shake", "flakes", "dead_pixels", "spoiled_lines", "frozen", "range"});
  add("flow", {"reynolds", "mass_flow", "area", "hydraulic_diameter", "temperature"});
  add("flow", {"direction", "conductivity", "prandtl", "friction", "developed.from", "developed.to"});
  add("solver", {"degree", "time_steps", "max_iterations", "tolerance", "smoothing"});
  add("truth", {"file"});
  for (const std::string& key_name : report_keys({"htc", "nusselt", "effectiveness", "recovery_offset"}))
    schema.keys.push_back(key_name);
  add("output", {"temperatures"});
  add("solver", {"refine", "monte_carlo", "history_megabytes"});
  return schema;
}

/// Warns of a value that is possible, but more likely a number in another unit than SI.
void doubt_unit(bool doubtful, const Key& key, double value, const std::string& unit,
                const std::string& likely, Warnings& warnings) {
  if (doubtful)
    warnings.push_back(
        fmt::format("{}: {:g} {} is unlikely. If the number is in {}, write it with that unit.", key.place(),
                    value, unit, likely));
}

Direction read_direction(const Key& key) { return Direction::numbered(key.one_of(Direction::names())); }

MeshSettings read_mesh_table(const Key& table) {
  MeshSettings mesh{
      .file = table["file"].path(), .unit = table["unit"].length_unit(), .origin = table.origin()};
  const Key wetted = table["wetted"];
  if (wetted.is_table()) {
    mesh.wetted.side = read_direction(wetted["side"]).name();
    return mesh;
  }
  for (const Key& group : wetted.items()) mesh.wetted.groups.push_back(group.name());
  if (mesh.wetted.groups.empty())
    throw wetted.refusal(
        "missing; give the groups that the gas touches, as [\"wetted\"], or { side = \"+z\" }");
  return mesh;
}

template <class Read>
std::vector<double> read_rising(const Key& list, const Read& read) {
  std::vector<double> values;
  for (const Key& item : list.items()) {
    const double value = read(item);
    if (!values.empty() && value <= values.back())
      throw item.refusal("is not above the entry before it; list them in rising order");
    values.push_back(value);
  }
  return values;
}

PiecewiseLinear read_property(const Key& key, const Measure& measure,
                              const std::vector<double>& temperatures) {
  if (!key.is_list()) return PiecewiseLinear(key.quantity(measure, range::positive));
  std::vector<double> values;
  for (const Key& item : key.items()) values.push_back(item.quantity(measure, range::positive));
  if (values.empty() || values.size() != temperatures.size())
    throw key.refusal(
        fmt::format("has {} values for {} temperatures; give one number, or one for each entry of "
                    "this material's `temperature` list",
                    values.size(), temperatures.size()));
  return values.size() == 1 ? PiecewiseLinear(values[0]) : PiecewiseLinear(temperatures, values);
}

Material read_material(const Key& table, Warnings& warnings) {
  const auto temperatures =
      read_rising(table["temperature"], [](const Key& item) { return item.temperature(); });
  const auto conductivity = [&, given = table["conductivity"]](const std::string& axis) {
    return read_property(given.is_table() ? given[axis] : given, measure::conductivity, temperatures);
  };
  Material material{
      .region = table["region"] ? table["region"].name() : "",
      .density = read_property(table["density"], measure::density, temperatures),
      .specific_heat = read_property(table["specific_heat"], measure::specific_heat, temperatures),
      .conductivity = {conductivity("x"), conductivity("y"), conductivity("z")},
      .origin = table.origin()};
  const double density = material.density(300), specific_heat = material.specific_heat(300);
  doubt_unit(density < 23, table["density"], density, "kg/m3", "g/cm3", warnings);
  doubt_unit(specific_heat < 10, table["specific_heat"], specific_heat, "J/(kg K)", "kJ/(kg K)", warnings);
  return material;
}

std::vector<Material> read_materials(const Key& list, Warnings& warnings) {
  const std::vector<Key> tables = list.items();
  if (tables.empty())
    throw list.refusal("missing; add [material] with density, specific_heat and conductivity");
  std::vector<Material> materials;
  for (const Key& table : tables) {
    Material material = read_material(table, warnings);
    if (tables.size() > 1 && material.region.empty())
      throw table["region"].refusal("missing; each of several materials needs the name or tag of its region");
    for (const Material& other : materials)
      if (other.region == material.region)
        throw table["region"].refusal(
            fmt::format("\"{}\" has a material already; give each region one", other.region));
    materials.push_back(std::move(material));
  }
  return materials;
}

Boundary read_boundary(const Key& table) {
  Boundary boundary{.group = table["group"].name(), .origin = table.origin()};
  if (table["heat_flux"]) {
    boundary.kind = Boundary::Kind::heat_flux;
    boundary.heat_flux = table["heat_flux"].quantity(measure::heat_flux, range::any);
  } else if (table["htc"] || table["temperature"]) {
    boundary.kind = table["htc"] ? Boundary::Kind::convective : Boundary::Kind::fixed_temperature;
    boundary.htc = table["htc"].optional_quantity(measure::htc, range::not_negative).value_or(0);
    boundary.temperature = table["temperature"].temperature();
  } else {
    throw table.refusal("has no condition; give htc with temperature, temperature alone, or heat_flux");
  }
  return boundary;
}

std::vector<Boundary> read_boundaries(const Key& list, const FaceSelection& wetted) {
  std::vector<Boundary> boundaries;
  std::vector<std::string> taken = wetted.groups;
  for (const Key& table : list.items()) {
    const std::string& group = boundaries.emplace_back(read_boundary(table)).group;
    if (std::count(taken.begin(), taken.end(), group) > 0)
      throw table["group"].refusal(
          fmt::format("\"{}\" is wetted or has a condition already; name each group once", group));
    taken.push_back(group);
  }
  return boundaries;
}

std::vector<GasSettings::Probe> read_probes(const Key& list, Warnings& warnings) {
  const std::vector<Key> tables = list.items();
  if (tables.empty())
    throw list.refusal("missing; give the log's columns, as [{ column = \"inlet\", x = \"0 mm\" }]");
  std::vector<GasSettings::Probe> probes;
  for (const Key& table : tables) {
    // A lone probe holds for every x, so where it stands does not matter.
    const double x = tables.size() == 1 && !table["x"] ? 0 : table["x"].quantity(measure::length, range::any);
    doubt_unit(std::abs(x) >= 10, table["x"], x, "m", "mm", warnings);
    for (const GasSettings::Probe& other : probes)
      if (other.x == x)
        throw table["x"].refusal(
            fmt::format("probe \"{}\" stands there too; give each its own x", other.column));
    probes.push_back({table["column"].name(), x});
  }
  return probes;
}

GasSettings read_gas_table(const Key& table, Warnings& warnings) {
  GasSettings gas{.origin = table.origin()};
  if (table["temperature"]) {
    gas.temperature = table["temperature"].temperature();
    return gas;
  }
  if (!table["file"])
    throw table.refusal("the gas temperature is missing; give temperature for a step, or file for a log");
  gas.file = table["file"].path();
  if (table["time"]) gas.time_column = table["time"].name();
  gas.rate = table["rate"].optional_quantity(measure::rate, range::positive);
  if (!gas.time_column && !gas.rate)
    throw table.refusal("the log's times are missing; give time, the name of their column, or rate");
  gas.probes = read_probes(table["probes"], warnings);
  read_log_options(table, gas);
  for (const GasSettings::Probe& probe : gas.probes)
    if (probe.column == gas.time_column)
      throw table["time"].refusal(
          fmt::format("\"{}\" is a probe's column too; name the column of times", probe.column));
  if (table["flow"]) gas.flow = read_logged_flow(table["flow"], gas);
  return gas;
}

void read_surroundings(const Key& key, const Case& a_case, WallSettings& wall) {
  const auto has_patch = [](const ViewSettings& view) {
    return view.film.radiation && std::holds_alternative<Box>(view.film.radiation->wall);
  };
  const std::string text = key.is_text() ? lower_case(std::string(trimmed(key.text()))) : "";
  if (key.is_table()) {
    wall.source = WallSettings::Source::column;
    wall.column = read_log_column(key, a_case.gas, "the duct wall's temperature");
  } else if (text == "patch") {
    wall.source = WallSettings::Source::patch;
    if (std::none_of(a_case.views.begin(), a_case.views.end(), has_patch))
      throw key.refusal("no camera has a radiation.wall_patch; add one, or give a temperature here");
  } else if (!key || (key.is_text() && text.find_first_of("0123456789") == std::string::npos)) {
    throw key.refusal(R"(give a temperature, a column of the gas log as { column = "wall" }, or "patch")");
  } else {
    wall.surroundings = key.temperature();
  }
}

/// `a_case` has its gas and its cameras.
WallSettings read_wall(const Key& table, const Case& a_case, Warnings& warnings) {
  WallSettings wall;
  wall.origin = table.origin();
  if (const Key radiation = table["radiation"]; radiation.is_table()) {
    wall.emissivity = radiation["emissivity"].quantity(measure::number, range::positive_share);
    read_surroundings(radiation["surroundings"], a_case, wall);
  } else if (radiation) {
    wall.without_radiation = radiation.is_false();
    if (!wall.without_radiation) throw radiation.refusal("give { emissivity, surroundings }, or false");
  }
  if (const Key coating = table["coating"]) {
    wall.coating_thickness =
        coating["thickness"].quantity(measure::length, {1e-9, 0.01, "from 1 nm to 10 mm"});
    wall.coating_conductivity = coating["conductivity"].quantity(measure::conductivity, range::positive);
    wall.coating_resistance = wall.coating_thickness / wall.coating_conductivity;
    doubt_unit(wall.coating_thickness > 1e-3, coating["thickness"], wall.coating_thickness, "m", "mm",
               warnings);
  }
  return wall;
}

TimeSettings read_time(const Key& table) {
  TimeSettings time{.end = table["end"].optional_quantity(measure::time, range::positive),
                    .origin = table.origin()};
  time.refine_start = table["refine_start"] && table["refine_start"].boolean();
  const Range within = time.end ? Range{0, *time.end, "from 0 to time.end"} : range::not_negative;
  const Key fit = table["fit"];
  if (fit.is_table()) {
    time.fit_from = fit["from"].optional_quantity(measure::time, within);
    time.fit_to = fit["to"].optional_quantity(measure::time, within);
    if (time.fit_from.value_or(0) >= time.fit_to.value_or(time.end.value_or(within.most)))
      throw fit.refusal("the range is empty; let `from` come before `to` and before time.end");
  } else if (fit) {
    time.fit_instants =
        read_rising(fit, [&](const Key& item) { return item.quantity(measure::time, within); });
    if (time.fit_instants.empty() || time.fit_instants.back() == 0)
      throw fit.refusal("has no instant after the start; list some, or give a range { from, to }");
  }
  return time;
}

DevelopedRange read_developed(const Key& table) {
  DevelopedRange developed{table["from"].optional_quantity(measure::length, range::any),
                           table["to"].optional_quantity(measure::length, range::any), table.place()};
  if (!developed.from && !developed.to)
    throw table.refusal("give from, to or both, as places along the flow");
  if (developed.from && developed.to && *developed.from >= *developed.to)
    throw table.refusal("the range is empty; let `from` come before `to`");
  return developed;
}

Flow read_flow(const Key& table, Warnings& warnings) {
  const auto positive = [&](const std::string& key_name, const Measure& measure) {
    return table[key_name].quantity(measure, range::positive);
  };
  if (!table["reynolds"] && !table["mass_flow"]) throw table.refusal("give reynolds, or mass_flow with area");
  const bool needs_air = !table["reynolds"] || !table["conductivity"];
  const double temperature = needs_air || table["temperature"] ? table["temperature"].temperature() : 0;
  const double diameter = positive("hydraulic_diameter", measure::length);
  doubt_unit(diameter >= 3, table["hydraulic_diameter"], diameter, "m", "mm", warnings);
  Flow flow{.hydraulic_diameter = diameter,
            .conductivity = table["conductivity"] ? positive("conductivity", measure::conductivity)
                                                  : air::conductivity(temperature),
            .prandtl = table["prandtl"] ? positive("prandtl", measure::number) : air::prandtl,
            .friction = table["friction"].optional_quantity(measure::number, range::positive)};
  if (table["developed"]) flow.developed = read_developed(table["developed"]);
  if (table["temperature"]) flow.temperature = temperature;
  if (table["reynolds"]) {
    flow.reynolds = positive("reynolds", measure::number);
    return flow;
  }
  const double mass_flow = positive("mass_flow", measure::mass_flow), area = positive("area", measure::area);
  doubt_unit(area >= 10, table["area"], area, "m2", "mm2", warnings);
  // A choked duct passes about 240 kg/(m2 s) of air for each bar.
  doubt_unit(mass_flow / area > 1000, table["mass_flow"], mass_flow, "kg/s", "g/s", warnings);
  flow.supply = {mass_flow, area};
  flow.reynolds = air::reynolds(mass_flow, area, diameter, temperature);
  return flow;
}

SolverSettings read_solver(const Key& table) {
  SolverSettings solver;
  if (table["degree"]) solver.degree = table["degree"].integer(1, 2);
  if (table["time_steps"]) solver.time_steps = table["time_steps"].integer(4, 10'000);
  if (table["max_iterations"]) solver.max_iterations = table["max_iterations"].integer(1, 100'000);
  if (table["tolerance"])
    solver.tolerance = table["tolerance"].quantity(measure::number, {1e-15, 1, "above 0 and at most 1"});
  solver.smoothing = table["smoothing"].optional_quantity(measure::number, range::positive);
  solver.refine = table["refine"] && table["refine"].boolean();
  if (table["monte_carlo"]) solver.monte_carlo = table["monte_carlo"].integer(0, 1'000'000);
  if (solver.monte_carlo == 1)
    throw table["monte_carlo"].refusal("one draw has no spread; give 0, or some tens");
  if (table["history_megabytes"])
    solver.history_memory = 1e6 * table["history_megabytes"].integer(0, 100'000'000);
  return solver;
}

}  // namespace

std::vector<std::string> case_keys() { return case_schema().keys; }

Case read_case(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  const Document document = read_document(file, overrides, case_schema());
  Case a_case = read_case(document.top, file);
  a_case.base_files = document.base_files;
  return a_case;
}

MarkingCase read_marking_case(const std::filesystem::path& file, const std::vector<std::string>& overrides,
                              std::size_t camera_number) {
  const Document document = read_document(file, overrides, case_schema());
  const Key top(document.top);
  const std::vector<Key> cameras = top["camera"].items();
  if (cameras.empty()) throw top["camera"].refusal("missing; add [[camera]] with the frames");
  if (camera_number >= cameras.size())
    throw top["camera"].refusal(
        fmt::format("there is no camera {}; they count from 0 to {}", camera_number, cameras.size() - 1));
  MarkingCase a_case = read_view_to_mark(cameras[camera_number]);
  a_case.files = document.base_files;
  a_case.files.insert(a_case.files.end(), {file, a_case.camera.marks, a_case.region.mask});
  std::erase(a_case.files, std::filesystem::path());
  if (top["title"]) a_case.title = top["title"].text();
  a_case.mesh = read_mesh_table(top["mesh"]);
  a_case.camera_number = camera_number;
  return a_case;
}

Case read_case(const Entry& document, const std::filesystem::path& file) {
  const Key top(document);
  refuse_open_keys(top);
  Case a_case{.file = file};
  if (top["title"]) a_case.title = top["title"].text();
  a_case.mesh = read_mesh_table(top["mesh"]);
  a_case.materials = read_materials(top["material"], a_case.warnings);
  a_case.boundaries = read_boundaries(top["boundary"], a_case.mesh.wetted);
  a_case.gas = read_gas_table(top["gas"], a_case.warnings);
  a_case.gas.recovery = read_recovery(top["recovery"], a_case.gas);
  if (const Key initial = top["initial"]["temperature"]) {
    a_case.initial_from_frames = initial.is_text() && lower_case(initial.text()) == "frames";
    if (!a_case.initial_from_frames) a_case.initial_temperature = initial.temperature();
  }
  a_case.time = read_time(top["time"]);
  for (const Key& table : top["camera"].items()) a_case.views.push_back(read_view(table, a_case.warnings));
  for (ViewSettings& view : a_case.views) view.film.end = a_case.time.end;
  a_case.wall = read_wall(top["wall"], a_case, a_case.warnings);
  if (const Key direction = top["flow"]["direction"]) a_case.gas.direction = read_direction(direction);
  // The direction alone asks for no Nusselt numbers.
  if (top["flow"] && !(top["flow"]["direction"] && top["flow"].keys().size() == 1))
    a_case.flow = read_flow(top["flow"], a_case.warnings);
  a_case.solver = read_solver(top["solver"]);
  if (const Key instants = top["output"]["temperatures"])
    a_case.instants = static_cast<Instants>(instants.one_of(instants_names()));
  a_case.uncertainty = read_uncertainty(top["uncertainty"], a_case);
  a_case.colours = read_report(top["report"]);
  if (a_case.colours.contains("nusselt") && !a_case.flow)
    throw top["report"]["nusselt"].refusal("there is no Nusselt number without [flow]; give report.htc");
  if (top["truth"]) a_case.truth = top["truth"]["file"].path();
  return a_case;
}

}  // namespace htc3d
