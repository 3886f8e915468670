#include "meshing/fill.h"

#include <fmt/format.h>
#include <gmsh.h>

#include <algorithm>
#include <numeric>

#include "mesh/curved.h"
#include "mesh/formats/gmsh_format.h"
#include "meshing/fidelity.h"
#include "meshing/gmsh_session.h"
#include "meshing/skin/skin_locator.h"

namespace htc3d {
namespace {

// Gmsh's tetrahedra come out larger than it is asked. This keeps those at the wall as thin as they are wide.
constexpr double wall_share = 0.6;
constexpr int most_attempts = 6;

/// The corners of the facets, as Gmsh's tags, by the volumes that they bound. Part i is volume i + 1.
std::map<std::vector<int>, std::vector<std::size_t>> facets_by_volumes(const Skin& skin,
                                                                       const std::vector<BodyPart>& parts) {
  std::map<int, std::vector<int>> volumes_at;
  for (int part = 0; part < std::ssize(parts); ++part)
    for (const int face : parts[part].cad_faces) volumes_at[face].push_back(part + 1);
  std::map<std::vector<int>, std::vector<std::size_t>> corners;
  for (std::size_t i = 0; i < skin.facets.size(); ++i)
    for (const NodeIndex corner : skin.facets[i])
      corners[parts.empty() ? std::vector{1} : volumes_at.at(skin.cad_faces[i])].push_back(corner + 1);
  return corners;
}

/// Point i becomes node i + 1.
void add_volumes(const Skin& skin, const std::vector<BodyPart>& parts) {
  std::vector<std::size_t> tags(skin.points.size());
  std::iota(tags.begin(), tags.end(), 1);
  std::vector<double> xyz;
  for (const Vector3& point : skin.points)
    xyz.insert(xyz.end(), {point.x / gmsh_unit, point.y / gmsh_unit, point.z / gmsh_unit});
  std::map<int, std::vector<int>> surfaces_of;
  for (const auto& [volumes, corners] : facets_by_volumes(skin, parts)) {
    const int surface = gmsh::model::addDiscreteEntity(2);
    if (surfaces_of.empty()) gmsh::model::mesh::addNodes(2, surface, tags, xyz);
    gmsh::model::mesh::addElementsByType(surface, gmsh_triangle3, {}, corners);
    for (const int volume : volumes) surfaces_of[volume].push_back(surface);
  }
  for (const auto& [volume, surfaces] : surfaces_of)
    gmsh::model::geo::addVolume({gmsh::model::geo::addSurfaceLoop(surfaces)}, volume);
  gmsh::model::geo::synchronize();
}

/// Adds the tetrahedra of one of Gmsh's volumes to the mesh, and to the region of this name and tag.
void add_tetrahedra(const GmshSession& session, int volume, const Group& named, RawMesh& raw) {
  std::vector<std::size_t> elements, tags;
  session.run([&] { gmsh::model::mesh::getElementsByType(gmsh_tetrahedron4, elements, tags, volume); });
  if (elements.empty()) throw MeshingFailure("its surface cuts itself");
  auto region = std::ranges::lower_bound(raw.regions, named.tag, {}, &Group::tag);
  if (region == raw.regions.end() || region->tag != named.tag) region = raw.regions.insert(region, named);
  for (std::size_t first = 0; first < tags.size(); first += 4) {
    region->members.push_back(raw.tetrahedra.size());
    Tetrahedron& tetrahedron = raw.tetrahedra.emplace_back();
    tetrahedron.fill(no_node);
    for (int i = 0; i < 4; ++i) tetrahedron[i] = tags[first + i] - 1;
  }
}

/// Straight tetrahedra in their regions, whose first nodes are the skin's points.
RawMesh tetrahedra_within(const Skin& skin, const std::vector<BodyPart>& parts, const SizeField& sizes) {
  const GmshSession session;
  session.run([&] {
    add_volumes(skin, parts);
    gmsh::option::setNumber("Mesh.OptimizeThreshold", 0.4);
    // The facets of a narrow crevice are close, but do not overlap.
    gmsh::option::setNumber("Mesh.AngleToleranceFacetOverlap", 0.01);
  });
  session.generate(3, [&](const Vector3& point) { return wall_share * sizes.at(point); });
  RawMesh raw;
  if (parts.size() <= 1)
    add_tetrahedra(session, 1, {"plate", 1}, raw);
  else
    for (int part = 0; part < std::ssize(parts); ++part) {
      const int number = parts[part].body + 1;
      add_tetrahedra(session, part + 1, {fmt::format("body{}", number), number}, raw);
    }
  const std::vector<Vector3> by_tag = session.nodes();
  raw.nodes.assign(by_tag.begin() + 1, by_tag.end());
  return raw;
}

Mesh checked(RawMesh raw, const Skin& skin) {
  const std::vector<Vector3> given(raw.nodes.begin(), raw.nodes.begin() + skin.points.size());
  try {
    Warnings mended;
    Mesh mesh = build_mesh(std::move(raw), 1, "the new mesh", mended);
    if (mesh.nodes.size() < given.size() || !std::equal(given.begin(), given.end(), mesh.nodes.begin()))
      throw MeshingFailure("the tetrahedra do not reach all of its surface");
    return mesh;
  } catch (const InputError&) {
    throw MeshingFailure("a tetrahedron is flat or overlaps another");
  }
}

void curve_edges(Mesh& mesh, const Skin& skin) {
  for (const Tetrahedron& tetrahedron : mesh.tetrahedra)
    for (int i = 0; i < 6; ++i) {
      const NodeIndex a = tetrahedron[tetrahedron_edges[i][0]], b = tetrahedron[tetrahedron_edges[i][1]];
      if (std::max(a, b) >= skin.points.size()) continue;
      if (const auto bulge = skin.bulges.find(edge_between(a, b)); bulge != skin.bulges.end())
        mesh.nodes[tetrahedron[4 + i]] = 0.5 * (mesh.nodes[a] + mesh.nodes[b]) + bulge->second;
    }
  mesh.order = 2;
}

/// Faces are matched to facets by their place, since Gmsh may have split a few.
void add_groups(Mesh& mesh, const Skin& skin) {
  std::vector<SkinLocator::Piece> pieces;
  pieces.reserve(skin.facets.size());
  for (const auto& [a, b, c] : skin.facets)
    pieces.push_back({{skin.points[a], skin.points[b], skin.points[c]}});
  const SkinLocator facets(std::move(pieces));
  mesh.face_groups = {{"wetted", 1}, {"sides", 2}, {"back", 3}};
  for (std::uint32_t i = 0; i < mesh.faces.size(); ++i) {
    const Triangle& face = mesh.faces[i];
    const Vector3 centroid = (1.0 / 3) * (mesh.nodes[face[0]] + mesh.nodes[face[1]] + mesh.nodes[face[2]]);
    mesh.face_groups[static_cast<std::size_t>(skin.boundaries[facets.nearest(centroid)])].members.push_back(
        i);
  }
}

}  // namespace

PlateMesh fill(const Skin& skin, const Measures& solid, double element_size, double growth,
               const std::vector<BodyPart>& parts) {
  Mesh mesh =
      checked(tetrahedra_within(skin, parts, sizes_from_wall(skin, element_size, growth / wall_share)), skin);
  curve_edges(mesh, skin);
  const std::size_t straightened = straighten_tangled(mesh).size();
  add_groups(mesh, skin);
  const Measures measures = measures_of(mesh);
  PlateMesh result{std::move(mesh), measures, solid, element_size, straightened};
  check_volume(result);
  return result;
}

PlateMesh with_retries(const std::string& source, const std::string& remedy,
                       const std::function<PlateMesh(int)>& attempt) {
  for (int number = 1;; ++number) {
    try {
      PlateMesh result = attempt(number);
      result.attempts = number;
      return result;
    } catch (const MeshingFailure& failure) {
      if (number == most_attempts)
        throw Failure(fmt::format("{}: could not be meshed in {} attempts ({}); {}", source, number,
                                  failure.what(), remedy));
    }
  }
}

}  // namespace htc3d
