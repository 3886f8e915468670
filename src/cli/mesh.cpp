#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "cli/commands.h"
#include "core/files.h"
#include "core/output/output.h"
#include "core/text.h"
#include "htc3d/core/error.h"
#include "jobs/plates/plate_file.h"
#include "jobs/plates/wetted_picture.h"
#include "mesh/curved.h"
#include "mesh/formats/gmsh_format.h"
#include "mesh/quality.h"
#include "mesh/topology.h"
#include "meshing/skin/stl.h"

namespace htc3d::cli {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

constexpr double millimetre = 1e-3;

/// The files to write, by the option that names them.
using Outputs = std::map<std::string, fs::path>;

void check_output(const fs::path& output, const std::vector<std::string>& endings) {
  std::error_code ignored;
  if (fs::is_directory(output, ignored) ||
      std::count(endings.begin(), endings.end(), lower_case(output.extension().string())) == 0)
    throw InputError(fmt::format("{}: this output must be a file whose name ends in {}", output.string(),
                                 fmt::join(endings, " or ")));
}

Outputs checked_outputs(const Arguments& arguments, const PlateFile& file) {
  const std::map<std::string, std::vector<std::string>> endings{{"output", {".msh"}},
                                                                {"spheres", {".csv"}},
                                                                {"step", {".step", ".stp"}},
                                                                {"stl", {".stl"}},
                                                                {"picture", {".png"}}};
  Outputs outputs;
  for (const auto& [option, allowed] : endings)
    if (arguments.has(option)) outputs[option] = arguments.value(option);
  if (!file.is_block_with_spheres() && (outputs.contains("spheres") || outputs.contains("step")))
    throw InputError(file.inputs.front().string() +
                     ": only a plate of spheres can be written with --spheres or --step; use --stl");
  if (file.analogue)
    outputs.emplace("spheres", fs::path(outputs.at("output")).replace_extension() += "-spheres.csv");
  if (file.solid)
    outputs.emplace("picture", fs::path(outputs.at("output")).replace_extension() += "-wetted.png");
  for (const auto& [option, output] : outputs) check_output(output, endings.at(option));
  return outputs;
}

/// No file replaces an earlier one until all are complete.
void write_outputs(const Outputs& outputs, const PlateFile& file, const PlateMesh& meshed,
                   std::map<std::string, Output>& staged) {
  for (const auto& [option, output] : outputs) {
    const fs::path path = staged.at(option).path(output.filename());
    if (option == "output") write_gmsh(meshed.mesh, path, millimetre);
    if (option == "spheres") write_file(path, format_spheres(meshed.spheres));
    if (option == "step") write_step(file.plate, meshed, path);
    if (option == "picture") write_wetted_picture(path, meshed.mesh, file.solid.value_or(CadSolid()).up);
    if (option == "stl") write_file(path, format_stl(meshed.mesh));
  }
  // The mesh comes last, since the earlier one vouches for a list of spheres that no manifest has.
  for (auto output = staged.rbegin(); output != staged.rend(); ++output) output->second.commit();
}

/// The same figures as lines of text and as JSON.
struct Report {  // NOLINT(bugprone-exception-escape): a Json allocates while it is destroyed
  std::string text;
  Json json;

  void line(std::string_view name, const std::string& value) {
    text += fmt::format("{:<16}{}\n", name, value);
  }
};

void report_mesh(Report& report, const PlateMesh& meshed, Warnings& warnings) {
  const Mesh& mesh = meshed.mesh;
  const std::vector<std::uint32_t>& wetted = mesh.face_groups.front().members;
  const double area = meshed.measures.wetted_area, size = meshed.measures.volume;
  const MeshQuality quality = measure_quality(mesh, wetted);
  if (quality.invalid > 0)
    throw Failure(
        fmt::format("{} tetrahedra of the new mesh fold over; try another element_size", quality.invalid));
  if (quality.slivers > mesh.tetrahedra.size() / 100)
    warnings.push_back(
        fmt::format("{} of the {} tetrahedra are slivers, which will slow the solver. Look for parts far "
                    "thinner than element_size, or for many surfaces that nearly meet.",
                    quality.slivers, mesh.tetrahedra.size()));
  report.json = {{"tetrahedra", mesh.tetrahedra.size()},
                 {"nodes", mesh.nodes.size()},
                 {"wetted_faces", wetted.size()},
                 {"element_size", meshed.element_size},
                 {"volume", size},
                 {"wetted_area", area},
                 {"area", meshed.measures.area},
                 {"solid",
                  {{"volume", meshed.solid.volume},
                   {"wetted_area", meshed.solid.wetted_area},
                   {"area", meshed.solid.area}}},
                 {"invalid", quality.invalid},
                 {"straightened", meshed.straightened},
                 {"slivers", quality.slivers},
                 {"least_dihedral", quality.least_dihedral},
                 {"mean_shape", quality.mean_shape},
                 {"mean_wall_thickness", quality.mean_wall_thickness},
                 {"most_wall_thickness", quality.most_wall_thickness},
                 {"attempts", meshed.attempts}};
  report.line("mesh", fmt::format("{} tetrahedra, {} nodes, {:.6g} mm3", mesh.tetrahedra.size(),
                                  mesh.nodes.size(), size * 1e9));
  report.line("wetted", fmt::format("{} faces, {:.6g} mm2, element size {:.3g} mm", wetted.size(), area * 1e6,
                                    meshed.element_size / millimetre));
  report.line("solid", fmt::format("{:.6g} mm3, {:.6g} mm2 wetted", meshed.solid.volume * 1e9,
                                   meshed.solid.wetted_area * 1e6));
  report.line("wall elements", fmt::format("{:.3g} mm thick on average, and at most {:.3g} mm",
                                           quality.mean_wall_thickness / millimetre,
                                           quality.most_wall_thickness / millimetre));
  report.line("Jacobians",
              fmt::format("all positive; elements straightened for that: {}", meshed.straightened));
  report.line("shape",
              fmt::format("mean {:.2f} of 1; least dihedral angle {:.1f} deg; slivers below {} deg: {}",
                          quality.mean_shape, quality.least_dihedral, sliver_angle, quality.slivers));
}

/// Their sizes and places tell the user which body is which.
void report_regions(Report& report, const Mesh& mesh) {
  constexpr std::size_t most_lines = 20;
  for (const Group& region : mesh.regions) {
    double size = 0;
    std::vector<Vector3> nodes;
    for (const std::uint32_t member : region.members) {
      size += curved_volume(mesh.nodes, mesh.tetrahedra[member]);
      for (const NodeIndex node : mesh.tetrahedra[member]) nodes.push_back(mesh.nodes[node]);
    }
    report.json["regions"][region.name] = size;
    const BoundingBox box = bounding_box(nodes);
    if (mesh.regions.size() > 1 && report.json["regions"].size() <= most_lines)
      report.line("region " + region.name,
                  fmt::format("{:.6g} mm3, from {} to {} mm", size * 1e9, to_text((1 / millimetre) * box.low),
                              to_text((1 / millimetre) * box.high)));
  }
  if (mesh.regions.size() > most_lines)
    report.line("regions", fmt::format("and {} more; --json lists all", mesh.regions.size() - most_lines));
}

void report_spheres(Report& report, const MadePlate& made) {
  const PlateMesh& meshed = made.meshed;
  report.json["spheres"] = meshed.spheres.size();
  report.json["nudge"] = meshed.nudge;
  report.line("spheres", fmt::format("{}, nudged by at most {:.2g} mm", meshed.spheres.size(),
                                     meshed.nudge / millimetre));
  if (!made.distribution) return;
  const auto& [count, diameter, diameter_deviation, offset, offset_deviation] = *made.distribution;
  report.json["distribution"] = {{"count", count},
                                 {"mean_diameter", diameter},
                                 {"diameter_deviation", diameter_deviation},
                                 {"mean_offset", offset},
                                 {"offset_deviation", offset_deviation}};
  report.line("drawn",
              fmt::format("{}, diameters {:.3g} +- {:.2g} mm, offsets {:.2f} +- {:.2f} radii", count,
                          diameter / millimetre, diameter_deviation / millimetre, offset, offset_deviation));
}

void report_roughness(Report& report, const Roughness& roughness, const std::vector<Target>& targets) {
  for (const Statistic statistic : every_statistic) {
    const std::string name = name_of(statistic);
    const std::optional<double> value = value_of(statistic, roughness);
    report.json["roughness"][name] = value ? Json(*value) : Json();
    if (!value) continue;
    std::string text = format_value(statistic, *value);
    for (const Target& target : targets) {
      if (target.statistic != statistic) continue;
      report.json["targets"][name] = target.value;
      text = fmt::format("{:<12}target {}", text, format_value(statistic, target.value));
    }
    report.line(name, text);
  }
}

void make_and_write(const Arguments& arguments, const Communicator& communicator) {
  const PlateFile file = read_plate_file(arguments.value("plate"), arguments.values("set"));
  const Outputs outputs = checked_outputs(arguments, file);
  std::map<std::string, Output> staged;
  for (const auto& [option, output] : outputs) staged.try_emplace(option, output, file.inputs);
  Progress progress(true);
  Warnings warnings;
  const MadePlate made = make_plate(file, progress, warnings);

  Report report;
  report_mesh(report, made.meshed, warnings);
  report_regions(report, made.meshed.mesh);
  if (!made.meshed.spheres.empty()) report_spheres(report, made);
  if (made.roughness) report_roughness(report, *made.roughness, made.targets);
  report.json["warnings"] = warnings;
  if (outputs.contains("step")) progress.stage("Fusing the spheres for STEP");
  write_outputs(outputs, file, made.meshed, staged);
  for (const auto& [option, output] : outputs) report.line("wrote", output.string());
  progress.finish();
  print_warnings(warnings, communicator);
  print(arguments.has("json") ? report.json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n"
                              : report.text,
        communicator);
}

ExitStatus run(const Arguments& arguments, const Communicator& communicator) {
  communicator.on_root([&] { make_and_write(arguments, communicator); });
  return ExitStatus::done;
}

}  // namespace

Command mesh_command() {
  using Kind = Option::Kind;
  return {
      .name = "mesh",
      .summary = "mesh a flat plate, a sphere analogue, a height map, or a STEP or STL solid",
      .details =
          "Writes curved tetrahedra in mm, with the groups wetted, sides and back, and reports their number\n"
          "and quality. docs/plates.md describes the plate file, and meshes/ holds examples.",
      .example = "htc3d mesh meshes/inconel.toml -o inconel.msh --set roughness.seed=2 --stl inconel.stl",
      .options = {{Kind::operand, "plate", "PLATE", "a plate file, or a STEP or STL file"},
                  {Kind::required, "output", "FILE.msh", "the mesh to write", 'o'},
                  {Kind::optional, "spheres", "FILE.csv",
                   "the spheres as meshed (for an analogue, FILE-spheres.csv by default)"},
                  {Kind::optional, "step", "FILE.step", "also write a plate of spheres as STEP"},
                  {Kind::optional, "stl", "FILE.stl", "also write the solid as STL, for printing"},
                  {Kind::optional, "picture", "FILE.png",
                   "the wetted faces (for a solid, FILE-wetted.png by default)"},
                  set_option(),
                  json_option()},
      .run = run};
}

}  // namespace htc3d::cli
