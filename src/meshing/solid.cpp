#include "meshing/solid.h"

#include <fmt/format.h>
#include <gmsh.h>

#include <numbers>

#include "core/text.h"
#include "meshing/fill.h"
#include "meshing/gmsh_session.h"
#include "meshing/skin/crossings.h"
#include "meshing/skin/remesh.h"
#include "meshing/skin/stl.h"
#include "meshing/step_model.h"
#include "meshing/wetting.h"

namespace htc3d {
namespace {

constexpr std::size_t telling_bytes = 1024;
constexpr double crease_angle = 35 * std::numbers::pi / 180;
constexpr double edges_per_circle = 10;
constexpr double finest = 0.2;  // of the element size, on sharp curves

bool is_step(std::string_view start) {
  const std::size_t first = start.find_first_not_of(" \t\r\n\xEF\xBB\xBF");
  return first != std::string_view::npos && start.substr(first).starts_with("ISO-10303-21");
}

double element_size_for(const CadSolid& solid, const BoundingBox& box) {
  const Vector3 size = Direction{solid.up.axis}.to_upright(box.high - box.low);
  const double element_size = solid.element_size.value_or(default_element_size(size));
  check_proportions(size, element_size, solid.growth, solid.file.string());
  return element_size;
}

/// Cavities are filled.
DroppedShells keep_one_body(Skin& skin, const CadSolid& solid) {
  const DroppedShells dropped = keep_outer_shell(skin);
  if (dropped.bodies > 0) throw in_pieces(solid.file);
  return dropped;
}

Skin upright(Skin skin, const Direction& up) {
  for (Vector3& point : skin.points) point = up.to_upright(point);
  for (auto& [edge, bulge] : skin.bulges) bulge = up.to_upright(bulge);
  return skin;
}

std::vector<PlateBoundary> boundaries_of(const Skin& upright_skin, const CadSolid& solid) {
  return changed_boundaries(upright_skin, find_boundaries(upright_skin), solid.wetted, solid.up);
}

PlateMesh mesh_stl(const CadSolid& solid, std::size_t& cavities) {
  const Skin given = read_stl(solid.file, solid.unit.value_or(gmsh_unit));
  Skin facets = upright(given, solid.up);
  const double element_size = element_size_for(solid, bounding_box(given.points));
  cavities = keep_one_body(facets, solid).voids;
  // A sphere that was never united with the plate starts inside it, like a cavity.
  if (cavities > 0 && !self_crossings(given).empty()) throw in_pieces(solid.file);
  facets.boundaries = boundaries_of(facets, solid);
  PlateMesh result = mesh_facets(facets, element_size, solid.growth, crease_angle, solid.file.string());
  for (Vector3& node : result.mesh.nodes) node = solid.up.from_upright(node);
  return result;
}

using FaceBoundaries = std::map<int, PlateBoundary>;  // by Gmsh's tags of the faces

/// What the CAD kernel finds for the bodies, and for these of their faces.
Measures exact_measures(const GmshSession& session, const FaceBoundaries& faces) {
  Measures sum;
  session.run([&] {
    gmsh::vectorpair bodies;
    gmsh::model::getEntities(bodies, 3);
    double mass = 0;
    for (const auto& [dimension, body] : bodies) {
      gmsh::model::occ::getMass(3, body, mass);
      sum.volume += std::abs(mass) * std::pow(gmsh_unit, 3);
    }
    for (const auto& [face, boundary] : faces) {
      gmsh::model::occ::getMass(2, face, mass);
      const double area = std::abs(mass) * gmsh_unit * gmsh_unit;
      sum.area += area;
      if (boundary == PlateBoundary::wetted) sum.wetted_area += area;
    }
  });
  return sum;
}

struct StepSkin {
  Skin skin;
  std::vector<BodyPart> parts;
  Measures solid;
  double element_size = 0;
  std::size_t cavities = 0;
};

Skin closed(Skin skin) {
  if (skin.facets.empty() || !unpaired_edges(skin).empty())
    throw MeshingFailure("the triangles of its faces do not close");
  return skin;
}

/// Gmsh's own triangles on the exact faces of the session's model, so that every edge of the solid is kept.
StepSkin step_skin(const GmshSession& session, const CadSolid& solid, StepModel model, int attempt) {
  const double element_size = size_for_attempt(element_size_for(solid, model.box), attempt);
  session.run([&] {
    gmsh::option::setNumber("Mesh.MeshSizeFromCurvature", edges_per_circle);
    gmsh::option::setNumber("Mesh.MeshSizeMin", finest * element_size / gmsh_unit);
  });
  // Only a first mesh tells which faces are wetted, and so where the second may be coarse.
  Skin even =
      closed(facets_on(session.mesh_faces([&](const Vector3&) { return element_size; }), model.outer_faces));
  const DroppedShells cavities = keep_one_body(even, solid);
  even.boundaries = boundaries_of(upright(even, solid.up), solid);
  FaceBoundaries faces;
  for (std::size_t i = 0; i < even.facets.size(); ++i) faces[even.cad_faces[i]] = even.boundaries[i];

  const SizeField sizes = sizes_from_wall(even, element_size, solid.growth);
  const Skin all = session.mesh_faces([&](const Vector3& point) { return sizes.at(point); });
  std::set<int> used;
  for (BodyPart& part : model.parts) {
    // Without the walls of a cavity, the part around it fills it.
    std::erase_if(part.cad_faces,
                  [&](int face) { return model.outer_faces.contains(face) && !faces.contains(face); });
    closed(facets_on(all, part.cad_faces));
    used.insert(part.cad_faces.begin(), part.cad_faces.end());
  }
  Skin skin = facets_on(all, used);
  for (const int face : skin.cad_faces)
    skin.boundaries.push_back(faces.contains(face) ? faces[face] : PlateBoundary::sides);
  Measures measures = exact_measures(session, faces);
  measures.volume += cavities.void_volume;
  return {std::move(skin), std::move(model.parts), measures, element_size, cavities.voids};
}

PlateMesh mesh_step(const CadSolid& solid, std::size_t& cavities, Warnings& warnings) {
  const std::string name = solid.file.string();
  if (solid.unit) throw InputError(name + ": a STEP file names its own unit; remove `unit`");
  // Finer elements seldom help bodies whose inner faces nearly meet, so the later attempts unite them.
  constexpr int attempts_apart = 2;
  std::size_t bodies = 0;
  PlateMesh result = with_retries(name, "try another element_size, or export it as STL", [&](int attempt) {
    const StepSkin made = [&] {
      const GmshSession session;
      bodies = import_step(session, solid.file);
      const bool united = bodies > 1 && attempt > attempts_apart;
      return step_skin(session, solid, join_bodies(session, solid.file, united),
                       united ? attempt - attempts_apart : attempt);
    }();
    cavities = made.cavities;
    return fill(made.skin, made.solid, made.element_size, solid.growth, made.parts);
  });
  if (bodies > 1 && result.attempts > attempts_apart)
    warnings.push_back(fmt::format(
        "{}: its {} bodies could not be meshed apart, so they are one region, \"plate\". If their materials "
        "differ, "
        "look for a closed cavity between them or for faces that nearly meet, or try a smaller element_size.",
        name, bodies));
  return result;
}

}  // namespace

bool is_solid(const std::filesystem::path& file) {
  const std::string start = read_first_bytes(file, telling_bytes);
  return is_step(start) || is_stl(start, input_file_size(file));
}

PlateMesh mesh_solid(const CadSolid& solid, Warnings& warnings) {
  const std::string name = solid.file.string();
  if (!is_solid(solid.file))
    throw InputError(name + ": is neither STEP nor STL, or is cut off; export the solid as one of them");
  std::size_t cavities = 0;
  PlateMesh result = is_step(read_first_bytes(solid.file, telling_bytes))
                         ? mesh_step(solid, cavities, warnings)
                         : mesh_stl(solid, cavities);
  if (cavities > 0)
    warnings.push_back(fmt::format(
        "{}: {} closed cavities are solid in the mesh. If they matter, mesh the plate in another program.",
        name, cavities));
  if (solid.wetted.empty()) warn_of_orientation(result.mesh, solid.up, name, warnings);
  return result;
}

}  // namespace htc3d
