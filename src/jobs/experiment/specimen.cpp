#include "jobs/experiment/specimen.h"

#include <map>
#include <numeric>

#include "core/rank_messages.h"
#include "mesh/refine.h"
#include "mesh/sharp_edges.h"

namespace htc3d {
namespace {

PiecewiseLinear scaled(const PiecewiseLinear& table, double factor) {
  std::vector<double> values = table.values();
  for (double& value : values) value *= factor;
  return {table.knots(), std::move(values)};
}

Mesh boundary_of(const Mesh& mesh) {
  std::vector<std::uint32_t> all(mesh.faces.size());
  std::iota(all.begin(), all.end(), 0U);
  Surface surface = extract_surface(mesh, all);
  return {.nodes = std::move(surface.nodes), .faces = std::move(surface.triangles)};
}

std::vector<std::uint16_t> materials_under(const Mesh& mesh, const std::vector<std::uint32_t>& faces,
                                           const Solid& solid) {
  std::vector<std::uint16_t> materials(faces.size());
  if (solid.materials.size() == 1) return materials;
  // Two of its edge nodes name a face.
  std::map<std::pair<NodeIndex, NodeIndex>, std::size_t> places;
  std::vector<bool> is_wetted(mesh.nodes.size());
  for (std::size_t place = 0; place < faces.size(); ++place) {
    const Triangle& nodes = mesh.faces[faces[place]];
    places[{nodes[3], nodes[4]}] = place;
    is_wetted[nodes[3]] = is_wetted[nodes[4]] = true;
  }
  for (std::size_t cell = 0; cell < mesh.tetrahedra.size(); ++cell)
    for (const NodeIndex one : mesh.tetrahedra[cell])
      for (const NodeIndex other : mesh.tetrahedra[cell])
        if (is_wetted[one] && is_wetted[other])
          if (const auto face = places.find({one, other}); face != places.end())
            materials[face->second] = solid.material_of[cell];
  return materials;
}

}  // namespace

Mesh read_case_mesh(const Case& a_case, const Communicator& communicator, Warnings& warnings) {
  Mesh mesh;
  communicator.on_root([&] {
    mesh = read_mesh(a_case.mesh.file, a_case.mesh.unit, warnings);
    if (a_case.solver.refine) mesh = refine(mesh);
  });
  broadcast(communicator, warnings);
  return mesh;
}

ViewFactors::Detail view_factor_detail(const Case& a_case) {
  constexpr double above_any_plastic = 1, room = 295;  // W/(m K) and K
  for (const Material& material : a_case.materials)
    for (const PiecewiseLinear& conductivity : material.conductivity)
      if (conductivity(room) > above_any_plastic) return ViewFactors::Detail::fine;
  return ViewFactors::Detail::usual;
}

Specimen::Specimen(Mesh mesh, const Case& a_case, const Communicator& communicator, bool keeps_pixel_maps)
    : communicator_(communicator),
      degree_(a_case.solver.degree),
      detail_(view_factor_detail(a_case)),
      mesh_(std::move(mesh)),
      solid_{a_case.materials},
      outside_(survey(a_case)),
      caster_(communicator.agree(
          [&] { return RayCaster(outside_.boundary, outside_.wetted_faces, outside_.wetted); })) {
  outside_.boundary = {};
  if (keeps_pixel_maps) pixel_maps_.emplace();
}

Specimen::Outside Specimen::survey(const Case& a_case) {
  for (const Boundary& boundary : a_case.boundaries) apply(boundary, solid_.patches.emplace_back());
  Outside found;
  communicator_.on_root([&] {
    const auto& faces = found.wetted_faces =
        select_faces(mesh_, a_case.mesh.wetted, a_case.mesh.origin.of("wetted"));
    if (degree_ == 2) grade_towards_concave_edges(mesh_, faces);
    solid_ = make_solid(mesh_, faces, a_case.materials, a_case.boundaries);
    found.boundary = boundary_of(mesh_);
    found.wetted = extract_surface(mesh_, faces);
    found.wetted_materials = materials_under(mesh_, faces, solid_);
    found.shape = wall_shape(mesh_, faces, solid_);
    found.flat_wall = htc3d::flat_wall(mesh_, found.wetted, solid_);
    found.tetrahedra = mesh_.tetrahedra.size();
    found.volume = htc3d::volume(mesh_);
  });
  Surface& surface = found.wetted;
  FlatWall& flat = found.flat_wall;
  broadcast(communicator_, found.boundary.nodes, found.boundary.faces, found.wetted_faces, surface.nodes,
            surface.corner_count, surface.triangles, surface.mesh_nodes, found.wetted_materials, found.shape,
            flat.thickness, flat.area_ratio, flat.normal, flat.material_at, found.tetrahedra, found.volume);
  return found;
}

Solid Specimen::solid(const Case& a_case) const {
  Solid solid{a_case.materials, {}, solid_.patches};
  // A larger solid behaves as one of the same size that stores more heat and conducts less.
  for (Material& material : solid.materials) {
    material.density = scaled(material.density, 1 + a_case.bias.size);
    for (PiecewiseLinear& axis : material.conductivity) axis = scaled(axis, 1 / (1 + a_case.bias.size));
  }
  for (std::size_t index = 0; index < a_case.boundaries.size(); ++index)
    apply(a_case.boundaries[index], solid.patches[index]);
  return solid;
}

const Discretisation& Specimen::discretisation() {
  if (discretisation_) return *discretisation_;
  discretisation_.emplace(
      discretise(mesh_, outside_.wetted_faces, outside_.wetted, solid_, degree_, communicator_));
  solid_.material_of = std::vector<std::uint16_t>();
  return *discretisation_;
}

const ViewFactors& Specimen::view_factors() {
  if (!view_factors_) view_factors_.emplace(caster_, communicator_, detail_);
  return *view_factors_;
}

const ViewFactors& Specimen::rough_view_factors() {
  if (!rough_view_factors_) rough_view_factors_.emplace(caster_, communicator_, ViewFactors::Detail::rough);
  return *rough_view_factors_;
}

KeptPixelMap* Specimen::kept_pixel_map(std::size_t camera) {
  if (!pixel_maps_) return nullptr;
  pixel_maps_->resize(std::max(pixel_maps_->size(), camera + 1));
  return &(*pixel_maps_)[camera];
}

}  // namespace htc3d
