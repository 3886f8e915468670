#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cases/calibration_table.h"
#include "cases/case.h"
#include "cases/report_table.h"
#include "cases/toml/entry.h"
#include "core/units.h"

namespace htc3d {
namespace {

namespace fs = std::filesystem;

std::string quantity(double value, const Measure& measure, std::string_view unit) {
  return toml_string(format_quantity(value, measure, unit));
}
std::string celsius(double kelvin) { return quantity(kelvin, measure::temperature, "degC"); }
std::string seconds(double time) { return quantity(time, measure::time, "s"); }
std::string hertz(double rate) { return quantity(rate, measure::rate, "Hz"); }
std::string millimetres(double length) { return quantity(length, measure::length, "mm"); }
std::string number(double value) { return fmt::format("{}", value); }
std::string box(const Box& b) { return fmt::format("[{}, {}, {}, {}]", b.u, b.v, b.width, b.height); }

template <class Item, class Format>
std::string list(const std::vector<Item>& items, const Format& format) {
  std::vector<std::string> texts(items.size());
  std::transform(items.begin(), items.end(), texts.begin(), format);
  return fmt::format("[{}]", fmt::join(texts, ", "));
}

/// The line that sets a key.
std::string line(std::string_view key, const std::string& value) {
  return fmt::format("{} = {}\n", key, value);
}

template <class Value, class Format>
std::string line(std::string_view key, const std::optional<Value>& value, const Format& format) {
  return value ? line(key, format(*value)) : "";
}

/// Relative where the two share a folder, so that a project can be moved as a whole; otherwise absolute.
std::string path_from(const fs::path& directory, const fs::path& file) {
  // ".." leads out of the real folder, not out of a link to it. The file keeps its name, link or not.
  const fs::path from = fs::weakly_canonical(fs::current_path() / directory);
  const fs::path to = fs::weakly_canonical(fs::absolute(file).parent_path()) / file.filename();
  const bool related =
      from.has_relative_path() && *from.relative_path().begin() == *to.relative_path().begin();
  return toml_string((related ? to.lexically_relative(from) : to).string());
}

std::string length_unit(double metres) {
  for (const std::string_view name : {"m", "cm", "mm", "um", "in"})
    if (static_cast<double>(parse_unit(name).value().scale) == metres) return toml_string(name);
  return number(metres);
}

std::string format_mesh(const MeshSettings& mesh, const fs::path& directory) {
  const FaceSelection& wetted = mesh.wetted;
  return "\n[mesh]\n" + line("file", path_from(directory, mesh.file)) + line("unit", length_unit(mesh.unit)) +
         line("wetted", wetted.groups.empty() ? fmt::format("{{ side = {} }}", toml_string(wetted.side))
                                              : list(wetted.groups, toml_string));
}

/// The temperatures at which any property has an entry, since the file has one list for all.
std::vector<double> temperatures_of(const Material& material) {
  std::vector<double> all;
  const auto& [x, y, z] = material.conductivity;
  for (const PiecewiseLinear* property : {&material.density, &material.specific_heat, &x, &y, &z})
    if (property->knots().size() > 1)
      all.insert(all.end(), property->knots().begin(), property->knots().end());
  std::sort(all.begin(), all.end());
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return all;
}

std::string format_material(const Material& material) {
  const std::vector<double> temperatures = temperatures_of(material);
  const auto property = [&](const PiecewiseLinear& table) {
    if (table.knots().size() == 1) return number(table(0));
    return list(temperatures, [&](double temperature) { return number(table(temperature)); });
  };
  std::string text = material.region.empty()
                         ? "\n[material]\n"
                         : "\n[[material]]\n" + line("region", toml_string(material.region));
  if (!temperatures.empty()) text += line("temperature", list(temperatures, celsius));
  const std::string x = property(material.conductivity[0]), y = property(material.conductivity[1]),
                    z = property(material.conductivity[2]);
  return text + line("density", property(material.density)) +
         line("specific_heat", property(material.specific_heat)) +
         line("conductivity", x == y && y == z ? x : fmt::format("{{ x = {}, y = {}, z = {} }}", x, y, z));
}

std::string format_boundary(const Boundary& boundary) {
  std::string text = "\n[[boundary]]\n" + line("group", toml_string(boundary.group));
  if (boundary.kind == Boundary::Kind::heat_flux) return text + line("heat_flux", number(boundary.heat_flux));
  if (boundary.kind == Boundary::Kind::convective) text += line("htc", number(boundary.htc));
  return text + line("temperature", celsius(boundary.temperature));
}

std::string format_gas(const GasSettings& gas, const fs::path& directory) {
  if (gas.temperature) return "\n[gas]\n" + line("temperature", celsius(*gas.temperature));
  std::string probes;
  for (const GasSettings::Probe& probe : gas.probes)
    probes += fmt::format("  {{ column = {}, x = {}{} }},\n", toml_string(probe.column), millimetres(probe.x),
                          probe.time_constant > 0 ? ", time_constant = " + seconds(probe.time_constant) : "");
  const std::string start = gas.start_at_step ? "step" : gas.start_clock;
  std::string options;
  if (!gas.table.sheet.empty()) options += line("sheet", toml_string(gas.table.sheet));
  if (gas.table.separator != 0)
    options +=
        line("separator", gas.table.separator == '\t' ? "\"tab\"" : toml_string({&gas.table.separator, 1}));
  if (gas.table.decimal != 0) options += line("decimal", toml_string({&gas.table.decimal, 1}));
  if (const auto& flow = gas.flow)
    options += fmt::format("flow = {{ column = {}, nominal = {}, exponent = {} }}\n",
                           toml_string(flow->column), flow->nominal, flow->exponent);
  return "\n[gas]\n" + line("file", path_from(directory, gas.file)) + line("unit", toml_string(gas.unit)) +
         line("time", gas.time_column, toml_string) + line("rate", gas.rate, hertz) +
         line("start", start.empty() ? seconds(gas.start) : toml_string(start)) + options +
         line("probes", "[\n" + probes + "]");
}

std::string log_column(const std::string& name) { return "{ column = " + toml_string(name) + " }"; }

std::string format_recovery(const RecoverySettings& recovery) {
  if (recovery.kind == Recovery::none) return "";
  if (recovery.kind == Recovery::offset) return "\n[recovery]\n";
  return "\n[recovery]\n" + line("coolant", recovery.coolant_column.empty()
                                                ? celsius(recovery.coolant)
                                                : log_column(recovery.coolant_column));
}

std::string format_surroundings(const WallSettings& wall) {
  if (wall.source == WallSettings::Source::column) return log_column(wall.column);
  return wall.source == WallSettings::Source::patch ? toml_string("patch") : celsius(wall.surroundings);
}

std::string format_wall(const WallSettings& wall) {
  std::string text;
  if (wall.emissivity > 0)
    text += fmt::format("radiation = {{ emissivity = {}, surroundings = {} }}\n", wall.emissivity,
                        format_surroundings(wall));
  if (wall.without_radiation) text += line("radiation", "false");
  if (wall.coating_thickness > 0)
    text += fmt::format("coating = {{ thickness = {}, conductivity = {} }}\n",
                        millimetres(wall.coating_thickness), wall.coating_conductivity);
  return text.empty() ? "" : "\n[wall]\n" + text;
}

std::string format_time(const TimeSettings& time) {
  std::vector<std::string> range;
  if (time.fit_from) range.push_back("from = " + seconds(*time.fit_from));
  if (time.fit_to) range.push_back("to = " + seconds(*time.fit_to));
  std::string text = line("end", time.end, seconds);
  if (time.refine_start) text += line("refine_start", "true");
  if (!time.fit_instants.empty())
    text += line("fit", list(time.fit_instants, seconds));
  else if (!range.empty())
    text += line("fit", fmt::format("{{ {} }}", fmt::join(range, ", ")));
  return text.empty() ? "" : "\n[time]\n" + text;
}

std::string format_region(const Region& region, const fs::path& directory) {
  if (region.shape == Region::Shape::whole) return "";
  if (region.shape == Region::Shape::mask)
    return line("region", "{ mask = " + path_from(directory, region.mask) + " }");
  return line("region", fmt::format("{{ {} = {} }}", region.shape == Region::Shape::box ? "box" : "ellipse",
                                    box(region.box)));
}

std::string degrees(double angle) { return quantity(angle, measure::angle, "deg"); }

std::string format_fall(const EmissivityFall& fall) {
  if (fall.refractive_index) return ", refractive_index = " + number(*fall.refractive_index);
  if (fall.angles.empty()) return "";
  return fmt::format(", angles = {}, relative_emissivity = {}", list(fall.angles, degrees),
                     list(fall.relative, number));
}

std::string format_radiation(const StrayRadiation& radiation) {
  const Box* patch = std::get_if<Box>(&radiation.wall);
  return fmt::format("paint = {{ emissivity = {}, reflectivity = {}{} }}\n", radiation.paint_emissivity,
                     radiation.paint_reflectivity, format_fall(radiation.fall)) +
         fmt::format("window = {{ transmissivity = {}, reflectivity = {} }}\n",
                     radiation.window_transmissivity, radiation.window_reflectivity) +
         line("ambient", celsius(radiation.ambient)) +
         (patch != nullptr ? line("wall_patch", box(*patch))
                           : line("wall", celsius(std::get<double>(radiation.wall))));
}

std::string format_flaws(const FilmFlaws& flaws) {
  std::string text;
  for (const auto& [key, size] : {std::pair<const char*, double>("pattern", flaws.pattern),
                                  {"reflection", flaws.reflection},
                                  {"shake", flaws.shake},
                                  {"flakes", flaws.flakes},
                                  {"dead_pixels", flaws.dead_pixels},
                                  {"spoiled_lines", flaws.spoiled_lines}})
    if (size != 0) text += line(key, number(size));
  if (flaws.frozen)
    text += line("frozen", list(std::vector(flaws.frozen->begin(), flaws.frozen->end()), seconds));
  if (flaws.range)
    text += line("range", list(std::vector(flaws.range->begin(), flaws.range->end()), celsius));
  return text;
}

std::string format_virtual(const VirtualCamera& camera) {
  const auto point = [](const Vector3& p) { return list(std::vector{p.x, p.y, p.z}, millimetres); };
  const Placement& place = camera.placement;
  return "\n[camera.virtual]\n" +
         line("size", camera.size, [](FrameSize s) { return fmt::format("[{}, {}]", s.width, s.height); }) +
         line("tilt", place.tilt, degrees) + line("azimuth", place.azimuth, degrees) +
         line("distance", place.distance, millimetres) + line("position", place.position, point) +
         line("target", place.target, point) + line("roll", place.roll, degrees) +
         line("noise", number(camera.noise)) + line("seed", number(camera.seed)) +
         line("mark_count", camera.mark_count, number) + line("mark_error", number(camera.mark_error)) +
         line("frames_before", camera.frames_before, number) + format_flaws(camera.flaws);
}

std::string format_view(const ViewSettings& view, const fs::path& directory) {
  using Values = FilmSettings::Values;
  const auto& [film, camera, virtual_camera, finds_start] = view;
  const Box* flash = std::get_if<Box>(&film.start);
  std::string text = "\n[[camera]]\n";
  if (!film.frames.empty()) text += line("frames", path_from(directory, film.frames));
  text += line("values", toml_string(film.values == Values::counts   ? "counts"
                                     : film.values == Values::kelvin ? "K"
                                                                     : "degC"));
  if (!film.reading.variable.empty()) text += line("variable", toml_string(film.reading.variable));
  if (!film.reading.stamps.empty()) text += line("stamps", toml_string(film.reading.stamps));
  text += line("time_axis", film.reading.time_axis,
               [](TimeAxis end) { return toml_string(end == TimeAxis::first ? "first" : "last"); });
  if (film.reading.channel) text += line("channel", std::to_string(*film.reading.channel));
  text += line("rate", film.rate, hertz);
  if (!finds_start)
    text += line("start", flash != nullptr ? "{ flash = " + box(*flash) + " }"
                                           : fmt::format("{{ frame = {} }}", std::get<int>(film.start)));
  if (!camera.marks.empty()) text += line("marks", path_from(directory, camera.marks));
  if (camera.mirrored) text += line("mirrored", *camera.mirrored ? "true" : "false");
  text += line("focal_length", camera.focal_length, number);
  text += line("principal_point", camera.principal_point,
               [](const ImagePoint& p) { return fmt::format("[{}, {}]", p.u, p.v); });
  text += line("distortion", camera.distortion,
               [](const std::array<double, 2>& k) { return fmt::format("[{}, {}]", k[0], k[1]); });
  text += line("blur", camera.blur, number);
  text += line("max_angle", camera.max_angle,
               [](double angle) { return quantity(angle, measure::angle, "deg"); });
  text += format_region(film.region, directory);
  text += format_calibration(film, [&](const fs::path& file) { return path_from(directory, file); });
  if (film.radiation || !film.reflections)
    text += "\n[camera.radiation]\n" + line("reflections", film.reflections ? "true" : "false");
  if (film.radiation) text += format_radiation(*film.radiation);
  if (virtual_camera) text += format_virtual(*virtual_camera);
  return text;
}

std::string format_flow(const Flow& flow) {
  return (flow.supply
              ? line("mass_flow", number(flow.supply->mass_flow)) + line("area", number(flow.supply->area))
              : line("reynolds", number(flow.reynolds))) +
         line("temperature", flow.temperature, celsius) +
         line("hydraulic_diameter", millimetres(flow.hydraulic_diameter)) +
         line("conductivity", number(flow.conductivity)) + line("prandtl", number(flow.prandtl)) +
         line("friction", flow.friction, number) +
         (flow.developed ? line("developed.from", flow.developed->from, millimetres) +
                               line("developed.to", flow.developed->to, millimetres)
                         : "");
}

std::string format_solver(const SolverSettings& solver) {
  return "\n[solver]\n" + line("degree", number(solver.degree)) +
         line("time_steps", solver.time_steps, number) +
         line("max_iterations", number(solver.max_iterations)) + line("tolerance", number(solver.tolerance)) +
         line("smoothing", solver.smoothing, number) + line("refine", solver.refine ? "true" : "false") +
         line("monte_carlo", number(solver.monte_carlo)) +
         line("history_megabytes", solver.history_memory, [](double bytes) { return number(bytes / 1e6); });
}

std::string format_uncertainty(const std::vector<UncertainInput>& inputs) {
  std::string text = inputs.empty() ? "" : "\n[uncertainty]\n";
  // In quotation marks, since one key may be the start of another.
  for (const UncertainInput& input : inputs) text += line(toml_string(input.key), input.text);
  return text;
}

}  // namespace

std::string format_case(const Case& a_case, const fs::path& directory) {
  std::string text = "format = 1\n";
  if (!a_case.title.empty()) text += line("title", toml_string(a_case.title));
  if (a_case.gas.recovery.stated_absent) text += line("recovery", "false");
  text += format_mesh(a_case.mesh, directory);
  for (const Material& material : a_case.materials) text += format_material(material);
  for (const Boundary& boundary : a_case.boundaries) text += format_boundary(boundary);
  text += format_gas(a_case.gas, directory);
  text += format_recovery(a_case.gas.recovery) + format_wall(a_case.wall);
  if (a_case.initial_temperature)
    text += "\n[initial]\n" + line("temperature", celsius(*a_case.initial_temperature));
  else if (a_case.initial_from_frames)
    text += "\n[initial]\n" + line("temperature", toml_string("frames"));
  text += format_time(a_case.time);
  for (const ViewSettings& view : a_case.views) text += format_view(view, directory);
  const bool is_turned = a_case.gas.direction != Direction();
  if (a_case.flow || is_turned) text += "\n[flow]\n";
  if (is_turned) text += line("direction", toml_string(a_case.gas.direction.name()));
  if (a_case.flow) text += format_flow(*a_case.flow);
  text += format_report(a_case.colours);
  if (!a_case.truth.empty()) text += "\n[truth]\n" + line("file", path_from(directory, a_case.truth));
  if (a_case.instants)
    text +=
        "\n[output]\n" +
        line("temperatures", toml_string(instants_names().at(static_cast<std::size_t>(*a_case.instants))));
  return text + format_solver(a_case.solver) + format_uncertainty(a_case.uncertainty);
}

}  // namespace htc3d
