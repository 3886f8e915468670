#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "cases/plate_file.h"
#include "cli/commands.h"
#include "core/files.h"
#include "mesh/gmsh_format.h"
#include "mesh/quality.h"

namespace htc3d::cli {
namespace {

namespace fs = std::filesystem;

constexpr double millimetre = 1e-3;

void mesh_and_report(const Arguments& arguments, const Communicator& communicator) {
  const PlateFile file = read_plate_file(arguments.value("plate"), arguments.values("set"));
  const fs::path output = fs::absolute(arguments.value("output"));
  StagedOutput::check(output.parent_path(), {output.filename()}, file.inputs);
  Warnings warnings;
  const PlateMesh made = mesh_spheres(file.plate, warnings);
  const MeshQuality quality = measure_quality(made.mesh, made.mesh.face_groups[0].members);
  fs::create_directories(output.parent_path());
  write_gmsh(made.mesh, output, millimetre);
  print_warnings(warnings, communicator);
  const nlohmann::ordered_json figures{{"tetrahedra", made.mesh.tetrahedra.size()},
                                       {"nodes", made.mesh.nodes.size()},
                                       {"wetted_faces", made.mesh.face_groups[0].members.size()},
                                       {"invalid", quality.invalid},
                                       {"straightened", made.straightened},
                                       {"slivers", quality.slivers},
                                       {"least_dihedral", quality.least_dihedral},
                                       {"mean_shape", quality.mean_shape},
                                       {"mean_wall_thickness", quality.mean_wall_thickness},
                                       {"most_wall_thickness", quality.most_wall_thickness}};
  std::string text;
  for (const auto& item : figures.items())
    text += fmt::format("{:<20} {:g}\n", item.key(), item.value().get<double>());
  print(arguments.has("json") ? figures.dump(2) + "\n" : text, communicator);
}

ExitStatus run(const Arguments& arguments, const Communicator& communicator) {
  communicator.on_root([&] { mesh_and_report(arguments, communicator); });
  return ExitStatus::done;
}

}  // namespace

Command mesh_command() {
  return {.name = "mesh",
          .summary = "mesh a plate",
          .details = "Writes curved tetrahedra in mm, with the groups wetted, sides and back.",
          .example = "htc3d mesh meshes/demo.toml -o demo.msh",
          .options = {{Option::Kind::operand, "plate", "PLATE", "a plate file"},
                      {Option::Kind::required, "output", "FILE.msh", "the mesh to write", 'o'},
                      set_option(),
                      json_option()},
          .run = run};
}

}  // namespace htc3d::cli
